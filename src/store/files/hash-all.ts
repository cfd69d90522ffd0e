import { hashBlob, type HashedBlob } from "../../sync/files/hashing.js";
import type { AccessLimits } from "../../sync/access-limits.js";
import { Refusal } from "../../protocol/refusal.js";
import type { IncomingFile } from "../../workspace/files/incoming.js";
import { formatContent } from "../../workspace/item.js";
import { plural, type ReportProgress } from "../feedback.js";

const READS_AT_ONCE = 8;
/** In the progress bar, opening a file counts as much as reading this many bytes of it. */
const OPENING_BYTES = 100_000;

interface Hashed {
  readonly blobs: HashedBlob[];
  readonly contents: Map<IncomingFile, string>;
  /** A sentence on each file that is in neither. */
  readonly unread: string[];
}

export async function hashAll(
  files: readonly IncomingFile[],
  terms: Pick<AccessLimits, "checkFileSize">,
  report: ReportProgress,
): Promise<Hashed> {
  const hashed: Hashed = { blobs: [], contents: new Map(), unread: [] };
  const label = `Reading ${plural(files.length, "file")}…`;
  const total = files.reduce((sum, { blob }) => sum + OPENING_BYTES + blob.size, 0);
  let done = 0;
  const advance = (bytes: number): void => report(label, (done += bytes) / total);

  const queue = files.values();
  const work = async (): Promise<void> => {
    for (const file of queue) {
      try {
        terms.checkFileSize(file.blob.size);
        const { hash, blob } = await hashBlob(file.blob, advance);
        hashed.blobs.push({ hash, blob });
        hashed.contents.set(file, formatContent({ hash, size: blob.size, type: file.blob.type }));
      } catch (error) {
        hashed.unread.push(whyNotRead(file.name, error));
      }
      // Outside the `try`, since this is what ends a job that has been cancelled.
      advance(OPENING_BYTES);
    }
  };
  await Promise.all(Array.from({ length: READS_AT_ONCE }, work));
  return hashed;
}

export function whyNotRead(name: string, error?: unknown): string {
  const cause = error instanceof Refusal ? `is too large. ${error.message}` : "cannot be read.";
  return `“${name}” ${cause}`;
}
