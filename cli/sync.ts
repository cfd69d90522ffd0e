import { Command, Option } from "commander";
import type { SyncOptions } from "./mirror/options.js";
import { createTokenOption } from "./arguments.js";
import { Reporter } from "./transfer/reporter.js";

const EXAMPLES = `
Examples:
  regraft sync ./team "$LINK"                 mirror a workspace, until stopped
  regraft sync ./notes http://127.0.0.1:8080  make a new workspace of this folder
  regraft sync ./team                         later runs need only the folder
  regraft sync ./team --once                  exits with 0 when both sides agree

Paths in .regraftignore, which has git's syntax, are left alone. So are .git and editors' swap files.`;

export function syncCommand(): Command {
  return new Command("sync")
    .description("keep a folder and a workspace the same, both ways")
    .argument("<dir>", "the folder; it is made if need be")
    .argument("[url]", "a workspace's link, or a relay's bare URL to make a new workspace")
    .option("--once", "stop when both sides agree and all is saved")
    .addOption(
      new Option("--dry-run", "show what it would do, and change nothing").conflicts("status"),
    )
    .option("--status", "show what is waiting, skipped or in conflict, and change nothing")
    .option(
      "--allow-mass-delete",
      "go on when most of the files have vanished, and delete them for everyone",
    )
    .addOption(
      new Option(
        "--fetch-missing",
        "go on when most of the files have vanished, and fetch them again",
      ).conflicts("allowMassDelete"),
    )
    .option("--name <name>", "what others see this device as; it is remembered")
    .option("--verbose", "list every file, where many would be counted")
    .addOption(createTokenOption())
    .addHelpText("after", EXAMPLES)
    .action((folder: string, url: string | undefined, options: SyncOptions) =>
      Reporter.run(async (reporter) => {
        if (options.dryRun ?? options.status) {
          return (await import("./mirror/preview.js")).preview(folder, url, options, reporter);
        }
        return (await import("./mirror/start.js")).runMirror(folder, url, options, reporter);
      }),
    );
}
