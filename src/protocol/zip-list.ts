/** What a client asks to have zipped. The relay reads no documents, so it is told the names. */
import * as v from "valibot";
import { Hash } from "./messages.js";

export const MAX_ZIP_ENTRIES = 200_000;
/** A zip holds a path's length in 16 bits, and a character takes up to 3 bytes. */
const MAX_PATH_LENGTH = 21_000;

const Path = v.pipe(
  v.string(),
  v.maxLength(MAX_PATH_LENGTH),
  v.check((path) => path.split("/").every((name) => !/^\.{0,2}$|[\\:\0]/.test(name))),
);

/** A file by its hash, a file by its text, or with neither a folder. */
const ZipEntry = v.union([
  v.strictObject({
    path: Path,
    hash: Hash,
    // Relays from before these two refuse a list that has them.
    modified: v.optional(v.pipe(v.number(), v.safeInteger())),
    executable: v.optional(v.boolean()),
  }),
  v.strictObject({ path: Path, text: v.string() }),
  v.strictObject({ path: Path }),
]);
export type ZipEntry = v.InferOutput<typeof ZipEntry>;

export const ZipList = v.pipe(
  v.array(ZipEntry),
  v.check((entries) => new Set(entries.map(({ path }) => path)).size === entries.length),
);

/** The list as every relay reads it. */
export function withoutAttributes(entries: readonly ZipEntry[]): ZipEntry[] {
  return entries.map((entry) => ("hash" in entry ? { path: entry.path, hash: entry.hash } : entry));
}

export function hashesIn(entries: readonly ZipEntry[]): string[] {
  return entries.flatMap((entry) => ("hash" in entry ? [entry.hash] : []));
}
