import { BlobReader, type Entry, ZipReader } from "@zip.js/zip.js/lib/zip-core-native.js";
import { formatSize } from "../../protocol/sizes.js";
import { CommandError } from "../../workspace/command-error.js";
import type { FileAttributes } from "../../workspace/files/attributes.js";
import { fromPaths } from "../../workspace/files/incoming.js";
import { collect } from "../../workspace/formats/collect.js";
import { nameFromFile, whyNotName } from "../../workspace/names.js";
import { quote } from "../../workspace/quoting.js";
import type { ReportProgress } from "../shell/feedback.js";
import type { Delivery } from "./delivery.js";
import { guessDecoder } from "./zip-names.js";

const MAX_EXPANDED_BYTES = 2 ** 30;
const MAX_ENTRIES = 50_000;
const MAX_DEPTH = 100;
/** macOS adds these for file attributes that mean nothing elsewhere. */
const MAC_ATTRIBUTES = /^__MACOSX\//;
const NOTHING = new Blob();

/**
 * A zip's contents, as one folder. An entry that is unsafe or unreadable is skipped, and a zip past
 * the limits is refused before anything is expanded.
 */
export async function unzip(
  zip: Blob,
  zipName: string,
  report: ReportProgress,
  language = navigator.language,
): Promise<Delivery> {
  const entries = await listEntries(zip, zipName);
  const total = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  if (total > MAX_EXPANDED_BYTES) {
    throw new CommandError(
      `${quote(zipName)} would expand to ${formatSize(total)}, and the limit is ${formatSize(MAX_EXPANDED_BYTES)}.`,
    );
  }

  const nameOf = nameReader(entries, language);
  const found: (FileAttributes & { path: string; blob: Blob })[] = [];
  const skipped: string[] = [];
  let done = 0;
  const advance = (bytes: number): void =>
    report(`Extracting ${zipName}…`, (done += bytes) / (total || 1));
  for (const entry of entries) {
    advance(0);
    const given = nameOf(entry).replaceAll("\\", "/");
    if (MAC_ATTRIBUTES.test(given)) continue;
    const names = given.split("/").filter((name) => name !== "" && name !== ".");
    const isFolder = entry.directory || given.endsWith("/");
    const outcome = whyNot(entry, given, names) ?? (await expand(entry, advance));
    if (typeof outcome === "string") skipped.push(`${quote(given, 200)} ${outcome}.`);
    else if (names.length > 0)
      found.push({
        path: names.join("/") + (isFolder ? "/" : ""),
        blob: outcome,
        modified: entry.lastModDate.getTime(),
        executable: entry.executable,
      });
  }

  const top = fromPaths(found);
  const isOneFolder = top.length === 1 && "children" in top[0];
  const name = nameFromFile(zipName);
  return { entries: isOneFolder ? top : [{ name, children: top }], skipped };
}

async function listEntries(zip: Blob, zipName: string): Promise<Entry[]> {
  const reader = new ZipReader(new BlobReader(zip), { checkCrc32: true, useWebWorkers: false });
  const entries: Entry[] = [];
  try {
    // Names are checked here, one by one, so that a bad one does not stop the rest.
    for await (const entry of reader.getEntriesGenerator({ filenameValidation: "tolerant" })) {
      if (entries.push(entry) > MAX_ENTRIES) break;
    }
  } catch {
    throw new CommandError(`${quote(zipName)} is not a zip, or it is cut short.`);
  }
  if (entries.length <= MAX_ENTRIES) return entries;
  const limit = MAX_ENTRIES.toLocaleString("en");
  throw new CommandError(
    `${quote(zipName)} has more than the ${limit} entries that can be extracted.`,
  );
}

/** zip.js has read the names that are UTF-8, flagged or not. */
function nameReader(entries: readonly Entry[], language: string): (entry: Entry) => string {
  const isLegacy = (entry: Entry): boolean => !entry.filenameUTF8;
  const names = entries.filter(isLegacy).map(({ rawFilename }) => rawFilename);
  const decode = guessDecoder(names, language);
  return (entry) => (isLegacy(entry) ? decode(entry.rawFilename) : entry.filename);
}

function whyNot(entry: Entry, path: string, names: readonly string[]): string | undefined {
  if (/^(\/|[a-z]:\/)/i.test(path) || names.includes("..")) return "points outside the folder";
  if (names.length === 0 && !entry.directory) return "has no name";
  if (names.length > MAX_DEPTH) return `is more than ${MAX_DEPTH} folders deep`;
  if (names.some((name) => whyNotName(name, "file"))) return "has too long a name";
  if (entry.symlink) return "is a symbolic link";
  return entry.encrypted ? "needs a password" : undefined;
}

/** Its bytes, or why not. The limit was checked against its stated size, so it is held to that. */
async function expand(entry: Entry, advance: (bytes: number) => void): Promise<Blob | string> {
  if (entry.directory) return NOTHING;
  let size = 0;
  const count = (bytes: number): void => {
    if ((size += bytes) > entry.uncompressedSize) throw new RangeError("Past its stated size.");
    advance(bytes);
  };
  return collect((out) => entry.getData(out), count).catch(
    () => "is damaged, or is compressed in a way that is not supported",
  );
}
