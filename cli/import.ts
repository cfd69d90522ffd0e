import { Command, Option } from "commander";
import { OperatorError } from "../server/operator-error.js";
import { deleteWorkspace } from "../src/client/connect.js";
import { parseLink } from "../src/protocol/link.js";
import { isArchiveName } from "./arguments.js";
import { createTokenOption } from "./arguments.js";
import { isBare } from "./arguments.js";
import { makeWorkspace, withClient } from "./transfer/client.js";
import { inspect } from "./transfer/disk.js";
import { type ImportSource, LOADERS } from "./transfer/import-source.js";
import { undoneIfCutShort } from "./transfer/interrupts.js";
import { Reporter } from "./transfer/reporter.js";

/** How long a failed import tries to delete the workspace that it made. */
const CLEAN_UP_MS = 3000;

interface ImportOptions {
  readonly as?: keyof typeof LOADERS;
  readonly dryRun?: boolean;
  readonly createToken?: string;
}

const EXAMPLES = `
Examples:
  regraft import ./photos http://127.0.0.1:8080     a new workspace
  regraft import todo.md "$LINK" --as list          into one that exists
  regraft import plan.opml --as list --dry-run      only see what it would be

The last line of output is the workspace's edit link.`;

export function importCommand(): Command {
  const kinds =
    "a list from Markdown, OPML or indented text; a JSON item; an archive, which is the default for a .regraft file; or files as they are, the default for the rest";
  return new Command("import")
    .description("put a folder's contents, or one file, at the top of a workspace")
    .argument("<path>", "a folder or a file; symbolic links in it are skipped")
    .argument("[url]", "a workspace's edit link, or a relay's bare URL to make a new workspace")
    .addOption(new Option("--as <kind>", kinds).choices(Object.keys(LOADERS)))
    .option("--dry-run", "print the items as JSON and send nothing; it needs no URL")
    .addOption(createTokenOption())
    .addHelpText("after", EXAMPLES)
    .action((path: string, url: string | undefined, options: ImportOptions) =>
      Reporter.run((reporter) => runImport(path, url, options, reporter)),
    );
}

async function runImport(
  path: string,
  url: string | undefined,
  options: ImportOptions,
  reporter: Reporter,
): Promise<void> {
  const kind = options.as ?? (isArchiveName(path) && inspect(path).isFile() ? "archive" : "files");
  const load = (): Promise<ImportSource> => LOADERS[kind](path, reporter);
  if (options.dryRun) return reporter.say(JSON.stringify((await load()).preview(), undefined, 2));
  if (url === undefined) {
    throw new OperatorError("Give a workspace's edit link or a relay's URL, or use --dry-run.");
  }
  const isNew = isBare(url);
  // A mistyped link is better found before a large folder is read.
  if (!isNew) parseLink(url);
  const source = await load();

  const link = isNew ? await makeWorkspace(url, options.createToken) : url;
  // Nobody has been given a new workspace's link yet, so it could never be used or removed.
  const cleanUp = (): unknown =>
    isNew && deleteWorkspace(link, AbortSignal.timeout(CLEAN_UP_MS)).catch(() => undefined);
  await undoneIfCutShort(cleanUp, () =>
    withClient(link, async (client) => {
      const { session } = client;
      if (!session.limits.canEdit) {
        throw new OperatorError("This link is view-only. Importing needs an edit link.");
      }
      const links = await session.api.links();
      const summary = await source.addTo(client);
      await session.saved();
      reporter.say(summary);
      if (isNew) reporter.say(`The owner link, which is shown only this once:\n${links.owner}`);
      reporter.say(`The edit link:\n${links.edit}`);
    }),
  );
}
