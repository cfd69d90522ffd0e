import { Command } from "commander";
import { describeChange, planExport } from "../src/workspace/formats/export-plan.js";
import { isArchiveName } from "./arguments.js";
import { Remote } from "./transfer/remote.js";
import { describeFiles, plural, Reporter } from "./transfer/reporter.js";
import { writeFolder } from "./transfer/write-folder.js";

const EXAMPLES = `
Examples:
  regraft export "$LINK" ./team           folders and files, with lists as .md and JSON as .json
  regraft export "$LINK" team.regraft     everything, with the history and the trash

Nothing is ever overwritten. Names that some system cannot hold are changed and reported.`;

export function exportCommand(): Command {
  return new Command("export")
    .description("write a workspace into a folder, or into one lossless archive")
    .argument("<link>", "any of the workspace's links")
    .argument("<dir>", "the folder, or the archive's file")
    .option("--archive", "write an archive, which is the default for a name that ends in .regraft")
    .addHelpText("after", EXAMPLES)
    .action((link: string, path: string, { archive }: { archive?: boolean }) => {
      const write = (archive ?? isArchiveName(path)) ? exportArchive : exportFolder;
      return Reporter.run((reporter) =>
        Remote.use(link, (remote) => write(remote, path, reporter)),
      );
    });
}

async function exportFolder(remote: Remote, path: string, reporter: Reporter): Promise<void> {
  const { entries, changes, leftOut } = planExport(remote.workspace);
  const written = await writeFolder(remote, entries, path, reporter);
  for (const change of changes) reporter.note(describeChange(change));
  for (const empty of leftOut) reporter.leaveOut(empty, "its item names no contents.");

  const files = written.flatMap((entry) => {
    if (entry.kind === "folder") return [];
    return entry.kind === "file" ? entry.content : { size: entry.bytes.length };
  });
  const folders = plural(written.length - files.length, "folder");
  const renamed = changes.length > 0 ? `, with ${plural(changes.length, "name")} changed` : "";
  reporter.say(`Exported ${describeFiles(files)} and ${folders} to ${path}${renamed}.`);
}

async function exportArchive(remote: Remote, path: string, reporter: Reporter): Promise<void> {
  const { packArchive } = await import("./transfer/archive-file.js");
  const files = await packArchive(remote, path, reporter);
  reporter.say(`Exported the workspace's history and ${describeFiles(files)} to ${path}.`);
}
