/** A session into an archive and back. The zip code is loaded only when it is needed. */
import { type Doc, ROOT } from "../crdt/index.js";
import { hashBlob, type HashedBlob } from "../sync/files/hashing.js";
import type { Session } from "../sync/session.js";
import { Refusal } from "../protocol/refusal.js";
import { usedContents } from "../workspace/files/erasures.js";
import type { AppSession } from "./app-session.js";
import type { ReportProgress } from "./feedback.js";
import { loadCode } from "./files/load-code.js";

export const ARCHIVE_EXTENSION = ".regraft";

function zipCode(): Promise<typeof import("../workspace/formats/archive.js")> {
  return loadCode(import("../workspace/formats/archive.js"));
}

/** Fetches that code ahead of need: an archive matters most when the relay cannot be reached. */
export function prepareForArchives(): void {
  zipCode().catch(() => undefined);
}

/** The archive, and how many files it lacks because neither the device nor the relay gave them. */
export async function packArchive(
  session: AppSession,
  report: ReportProgress,
): Promise<{ blob: Blob; missing: number }> {
  const { writeArchive } = await zipCode();
  const history = session.doc.save();
  const hashes = [...usedContents(session.doc).keys()];
  let missing = 0;

  async function* files(): AsyncIterable<HashedBlob> {
    for (const [at, hash] of hashes.entries()) {
      report("Packing the archive…", at / hashes.length);
      try {
        yield { hash, blob: await session.files.read(hash) };
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        missing++;
      }
    }
  }
  const blob = await writeArchive(session.api.workspace, history, files());
  return { blob, missing };
}

export interface UnpackedArchive {
  readonly workspace: string;
  readonly doc: Doc;
  readonly files: readonly HashedBlob[];
}

/** Reads and checks all of it, so that a damaged archive changes nothing anywhere. */
export async function unpackArchive(blob: Blob, report: ReportProgress): Promise<UnpackedArchive> {
  const { readArchive, loadHistory, wrongBytes } = await zipCode();
  const archive = await readArchive(blob);
  const doc = loadHistory(archive);
  const files: HashedBlob[] = [];
  for (const entry of archive.files) {
    report("Reading the archive…", files.length / archive.files.length);
    const file = await hashBlob(await entry.read());
    if (file.hash !== entry.hash) throw wrongBytes(entry);
    files.push(file);
  }
  return { workspace: archive.workspace, doc, files };
}

/** Whether both grew from the same first content. Two that did not would hide each other if merged. */
export function isSameWorkspace(a: Doc, b: Doc): boolean {
  return a.get(ROOT, "children") === b.get(ROOT, "children");
}

export function mergeArchive(session: Session, { doc, files }: UnpackedArchive): Promise<void> {
  const batch = doc.changesSince(session.doc.version());
  return session.files.add(files, () => {
    session.terms.admitBatch(batch);
    session.doc.apply(doc.save());
  });
}
