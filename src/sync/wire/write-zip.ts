import { ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import type { ZipEntry } from "./zip-list.js";

/** A Blob is one. */
export interface ZipSource {
  readonly size: number;
  stream(): ReadableStream;
}

/** Streams a zip, a file at a time. A file for which `open` gives nothing is left out. */
export async function writeZip(
  entries: readonly ZipEntry[],
  open: (hash: string) => Promise<ZipSource | undefined>,
  out: WritableStream,
): Promise<void> {
  // Stored and not deflated: most large files are compressed already, and a relay has other work.
  const zip = new ZipWriter(out, { level: 0, useWebWorkers: false });
  for (const entry of entries) {
    if (!("hash" in entry || "text" in entry)) {
      await zip.add(`${entry.path}/`, undefined, { directory: true });
      continue;
    }
    const source = "hash" in entry ? await open(entry.hash) : new Blob([entry.text]);
    // With its size known, only an entry that needs ZIP64 gets it.
    const reader = source && { readable: source.stream(), size: source.size };
    if (reader) await zip.add(entry.path, reader);
  }
  await zip.close();
}
