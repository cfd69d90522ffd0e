/** Zips and archives in the page. The relay streams a zip if it has the files; all else is packed here. */
import * as packing from "../../client/exports.js";
import { Refusal } from "../../protocol/refusal.js";
import { formatSize } from "../../protocol/sizes.js";
import { withoutAttributes, type ZipEntry } from "../../protocol/zip-list.js";
import { FileUnavailable } from "../../sync/files/file-unavailable.js";
import { CommandError } from "../../workspace/command-error.js";
import { attributesOf } from "../../workspace/files/attributes.js";
import { collect } from "../../workspace/formats/collect.js";
import {
  describeChange,
  type ExportEntry,
  planExport,
} from "../../workspace/formats/export-plan.js";
import { safeName } from "../../workspace/formats/safe-names.js";
import type { FileContent, Id } from "../../workspace/item.js";
import { quote } from "../../workspace/quoting.js";
import { ROOT } from "../../workspace/workspace.js";
import type { AppClient, AppSession } from "../session.js";
import { progressOfFiles, type ReportProgress } from "../shell/feedback.js";

export { isOfWorkspace } from "../../client/exports.js";

/** A zip that the page packs is held whole by the browser until it is saved. */
const MAX_PACKED_BYTES = 1 << 30;

export interface Zip {
  readonly name: string;
  readonly source: Blob | string;
  /** A sentence on each name that was changed, and on each file that is not in it. */
  readonly renamed: string[];
  readonly lacking: string[];
}

export async function zipOf(
  client: AppClient,
  ids: readonly Id[],
  report: ReportProgress,
  signal: AbortSignal,
): Promise<Zip> {
  const { tree, session } = client;
  const plan = planExport(tree, ids);
  const files = plan.entries.filter((entry) => entry.kind === "file");
  const contents = files.map(({ content }) => content);
  const onProgress = progressOfFiles(report, "Packing the zip…", contents);
  const streamed = await fromRelay(session, plan.entries, contents);
  if (!streamed) checkCanPack(session, contents);
  const { output, missing } =
    streamed ?? (await packing.packZip(client, plan.entries, collect, { signal, onProgress }));

  const namesake = ids.length === 1 ? ids[0] : (tree.parentOf(ids[0]) ?? ROOT);
  return {
    name: safeName(`${tree.nameOf(namesake)}.zip`).name,
    source: output,
    renamed: plan.changes.map(describeChange),
    lacking: [
      ...files.flatMap(
        ({ path, content }) => missing.get(content.hash)?.naming(path).message ?? [],
      ),
      ...plan.leftOut.map((path) => `${quote(path, Infinity)} has no contents.`),
    ],
  };
}

/** The archive, and a sentence on each file whose contents it lacks. */
export async function archiveOf(
  client: AppClient,
  report: ReportProgress,
): Promise<{ blob: Blob; lacking: string[] }> {
  const contents = packing.archivedContents(client);
  const onProgress = progressOfFiles(report, "Packing the archive…", contents);
  const { output, missing } = await packing.packArchive(client, contents, collect, { onProgress });
  const nameOf = client.namesByHash();
  return {
    blob: output,
    lacking: Array.from(missing, ([hash, why]) => why.naming(nameOf(hash)).message),
  };
}

export function unpackArchive(
  blob: Blob,
  report: ReportProgress,
): Promise<packing.UnpackedArchive> {
  let done = 0;
  return packing.unpackArchive(blob, (file, all) => {
    report("Reading the archive…", done++ / all.length);
    return file.read();
  });
}

function toZipEntry(entry: ExportEntry): ZipEntry {
  const { path } = entry;
  if (entry.kind === "folder") return { path };
  if (entry.kind === "file") return { path, hash: entry.content.hash, ...attributesOf(entry) };
  return { path, text: new TextDecoder().decode(entry.bytes) };
}

/** Undefined if the page would make a better job of it. */
async function fromRelay(
  { api, files, status }: AppSession,
  entries: readonly ExportEntry[],
  contents: readonly FileContent[],
): Promise<packing.Packed<string> | undefined> {
  if (!status.isCaughtUp) return undefined;
  const [list, canPack] = [entries.map(toZipEntry), sizeOf(contents) <= MAX_PACKED_BYTES];
  try {
    const { url, missing } = await api.zipUrl(list).catch((error: unknown) => {
      // An older relay takes no times or modes. The page keeps them if it can pack the zip itself.
      if (!(error instanceof Refusal) || canPack) throw error;
      return api.zipUrl(withoutAttributes(list));
    });
    if (missing.some((hash) => isHere(files, hash))) return undefined;
    const why = (hash: string): FileUnavailable =>
      new FileUnavailable(files.isDamagedOnRelay(hash) ? "damaged" : "waiting");
    return { output: url, missing: new Map(missing.map((hash) => [hash, why(hash)])) };
  } catch (error) {
    if (error instanceof Refusal && canPack) return undefined;
    throw error;
  }
}

function checkCanPack({ files, status }: AppSession, contents: readonly FileContent[]): void {
  const available = contents.filter(({ hash }) => status.isCaughtUp || isHere(files, hash));
  if (sizeOf(available) <= MAX_PACKED_BYTES) return;
  throw new CommandError(
    `A zip of more than ${formatSize(MAX_PACKED_BYTES)} has to come from the relay. ` +
      "Try again when the sync state is “Saved”, or download less.",
  );
}

function isHere(files: AppSession["files"], hash: string): boolean {
  return ["here", "unsent"].includes(files.known(hash));
}

function sizeOf(contents: readonly FileContent[]): number {
  return contents.reduce((sum, { size }) => sum + size, 0);
}
