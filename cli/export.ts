import { lstatSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { Command, Option } from "commander";
import type { Output } from "../src/client/exports.js";
import type { WorkspaceClient } from "../src/client/workspace-client.js";
import {
  describeChange,
  type ExportEntry,
  planExport,
} from "../src/workspace/formats/export-plan.js";
import { isArchiveName } from "./arguments.js";
import { withClient } from "./transfer/client.js";
import { describeFiles, plural, Reporter } from "./transfer/reporter.js";
import { isThereAlready, writeStream } from "./transfer/write-file.js";
import { writeFolder } from "./transfer/write-folder.js";

const EXAMPLES = `
Examples:
  regraft export "$LINK" ./team            folders and files, with lists as .md and JSON as .json
  regraft export "$LINK" team.zip --zip    the same in a zip
  regraft export "$LINK" team.regraft      everything, with the history and the trash

Nothing is ever overwritten. Names that some system cannot hold are changed and reported.`;

interface ExportOptions {
  readonly archive?: boolean;
  readonly zip?: boolean;
}

export function exportCommand(): Command {
  return new Command("export")
    .description("write a workspace into a folder, a zip, or one lossless archive")
    .argument("<link>", "any of the workspace's links")
    .argument("<dir>", "the folder, or the file of a zip or an archive")
    .addOption(new Option("--zip", "write a zip").conflicts("archive"))
    .option("--archive", "write an archive, which is the default for a name that ends in .regraft")
    .addHelpText("after", EXAMPLES)
    .action((link: string, path: string, options: ExportOptions) =>
      Reporter.run((reporter) =>
        withClient(link, (client) => runExport(client, path, options, reporter)),
      ),
    );
}

async function runExport(
  client: WorkspaceClient,
  path: string,
  { archive, zip }: ExportOptions,
  reporter: Reporter,
): Promise<void> {
  if (!zip && (archive ?? isArchiveName(path))) return exportArchive(client, path, reporter);
  const { entries, changes, leftOut } = planExport(client.tree);
  const written = await (zip ? writeZipFile : writeFolder)(client, entries, path, reporter);
  for (const change of changes) reporter.note(describeChange(change));
  for (const empty of leftOut) reporter.leaveOut(empty, "its item names no contents.");

  const files = written.flatMap((entry) => {
    if (entry.kind === "folder") return [];
    return entry.kind === "file" ? entry.content : { size: entry.bytes.length };
  });
  const folders = plural(written.length - files.length, "folder");
  const renamed = changes.length > 0 ? `, with ${plural(changes.length, "name")} changed` : "";
  reporter.say(`Exported ${describeFiles(files)} and ${folders} to ${path}${renamed}.`);
  if (!zip && /\.zip$/i.test(path)) reporter.note(`${path} is a folder. For a zip, add --zip.`);
}

/** Returns the entries that are in it. */
async function writeZipFile(
  client: WorkspaceClient,
  entries: readonly ExportEntry[],
  path: string,
  reporter: Reporter,
): Promise<ExportEntry[]> {
  const { packZip } = await import("../src/client/exports.js");
  const contents = entries.flatMap((entry) => (entry.kind === "file" ? entry.content : []));
  const { missing } = await packZip(
    client,
    entries,
    newFile(path),
    reporter.track("Fetching", contents),
  );
  return entries.filter((entry) => {
    const cause = entry.kind === "file" && missing.get(entry.content.hash);
    if (cause) reporter.leaveOut(entry.path, cause);
    return !cause;
  });
}

async function exportArchive(
  client: WorkspaceClient,
  path: string,
  reporter: Reporter,
): Promise<void> {
  const { archivedContents, packArchive } = await import("../src/client/exports.js");
  const contents = archivedContents(client);
  const progress = reporter.track("Fetching", contents);
  const { missing } = await packArchive(client, contents, newFile(path), progress);
  const nameOf = client.namesByHash();
  for (const [hash, cause] of missing) reporter.leaveOut(nameOf(hash), cause);
  const files = contents.filter(({ hash }) => !missing.has(hash));
  reporter.say(`Exported the workspace's history and ${describeFiles(files)} to ${path}.`);
}

function newFile(path: string): Output<void> {
  if (lstatSync(path, { throwIfNoEntry: false })) throw isThereAlready(path);
  mkdirSync(dirname(path), { recursive: true });
  return (write) => writeStream(path, write);
}
