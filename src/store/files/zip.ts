/** A selection as a zip. The relay streams it if it has the files; otherwise the page packs it. */
import { BlobReader, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import { Refusal } from "../../protocol/refusal.js";
import { formatSize } from "../../protocol/sizes.js";
import type { ZipEntry } from "../../protocol/zip-list.js";
import { collect } from "../../workspace/formats/collect.js";
import { CommandError } from "../../workspace/commands.js";
import {
  describeChange,
  type ExportEntry,
  planExport,
} from "../../workspace/formats/export-plan.js";
import { safeName } from "../../workspace/formats/safe-names.js";
import type { FileContent, Id } from "../../workspace/item.js";
import { ROOT } from "../../workspace/workspace.js";
import type { ReportProgress } from "../feedback.js";
import type { Context } from "../state.js";

/** A zip that the page packs is held whole by the browser until it is saved. */
const MAX_PACKED_BYTES = 1 << 30;

export interface Zip {
  readonly name: string;
  readonly source: Blob | string;
  /** A sentence on each name that was changed, and on each file that is not in it. */
  readonly renamed: string[];
  readonly lacking: string[];
}

interface Packed {
  readonly source: Blob | string;
  /** The hashes of the files that are not in it. */
  readonly missing: ReadonlySet<string>;
}

export async function zipOf(
  { workspace, session }: Pick<Context, "workspace" | "session">,
  ids: readonly Id[],
  report: ReportProgress,
  signal: AbortSignal,
): Promise<Zip> {
  const plan = planExport(workspace, ids);
  const files = plan.entries.filter((entry) => entry.kind === "file");
  const contents = files.map(({ content }) => content);
  const entries = plan.entries.map(toZipEntry);
  const { source, missing } =
    (await fromRelay(session, entries, contents)) ??
    (await packHere(session, entries, contents, report, signal));

  const cause = session.status.isCaughtUp
    ? "is still on its way from the person who added it"
    : "is not on this device, and the relay cannot be reached";
  const lacking = files.filter(({ content }) => missing.has(content.hash));
  const namesake = ids.length === 1 ? ids[0] : (workspace.parentOf(ids[0]) ?? ROOT);
  return {
    name: safeName(`${workspace.nameOf(namesake)}.zip`).name,
    source,
    renamed: plan.changes.map(describeChange),
    lacking: [
      ...lacking.map(({ path }) => `“${path}” ${cause}.`),
      ...plan.leftOut.map((path) => `“${path}” has no contents.`),
    ],
  };
}

function toZipEntry(entry: ExportEntry): ZipEntry {
  const { path } = entry;
  if (entry.kind === "folder") return { path };
  if (entry.kind === "file") return { path, hash: entry.content.hash };
  return { path, text: new TextDecoder().decode(entry.bytes) };
}

/** Undefined if the page would make a better job of it. */
async function fromRelay(
  { api, files, status }: Context["session"],
  entries: readonly ZipEntry[],
  contents: readonly FileContent[],
): Promise<Packed | undefined> {
  if (!status.isCaughtUp) return undefined;
  try {
    const { url, missing } = await api.zipUrl(entries);
    const isAnyOnlyHere = missing.some((hash) => files.availability(hash) === "unsent");
    return isAnyOnlyHere ? undefined : { source: url, missing: new Set(missing) };
  } catch (error) {
    if (error instanceof Refusal && sizeOf(contents) <= MAX_PACKED_BYTES) return undefined;
    throw error;
  }
}

async function packHere(
  { files, status }: Context["session"],
  entries: readonly ZipEntry[],
  contents: readonly FileContent[],
  report: ReportProgress,
  signal: AbortSignal,
): Promise<Packed> {
  const isHere = (hash: string): boolean => ["here", "unsent"].includes(files.availability(hash));
  const total = sizeOf(contents.filter(({ hash }) => status.isCaughtUp || isHere(hash)));
  if (total > MAX_PACKED_BYTES) {
    throw new CommandError(
      `A zip of more than ${formatSize(MAX_PACKED_BYTES)} has to come from the relay. ` +
        "Try again when the sync state is “Saved”, or download less.",
    );
  }

  const missing = new Set<string>();
  const open = async (hash: string): Promise<Blob | undefined> => {
    signal.throwIfAborted();
    try {
      if (status.isCaughtUp || isHere(hash)) return await files.read(hash, { signal });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
    missing.add(hash);
    return undefined;
  };
  let packed = 0;
  const source = await collect(
    (out) => writeZip(entries, open, out),
    (bytes) => report("Packing the zip…", Math.min(1, (packed += bytes) / total)),
  );
  return { source, missing };
}

/** A file for which `open` gives nothing is left out. */
async function writeZip(
  entries: readonly ZipEntry[],
  open: (hash: string) => Promise<Blob | undefined>,
  out: WritableStream,
): Promise<void> {
  const zip = new ZipWriter(out, { level: 0, useWebWorkers: false });
  for (const entry of entries) {
    if (!("hash" in entry || "text" in entry)) {
      await zip.add(`${entry.path}/`, undefined, { directory: true });
      continue;
    }
    const blob = "hash" in entry ? await open(entry.hash) : new Blob([entry.text]);
    if (blob) await zip.add(entry.path, new BlobReader(blob));
  }
  await zip.close();
}

function sizeOf(contents: readonly FileContent[]): number {
  return contents.reduce((sum, { size }) => sum + size, 0);
}
