import { closeSync, openSync, readSync } from "node:fs";
import { inPacks, isPackable } from "../../src/protocol/pack.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { type HashedFile, READ_FLAGS } from "./disk.js";
import { inLanes } from "./lanes.js";
import type { Remote } from "./remote.js";
import { isSystemError, type Reporter } from "./reporter.js";

const CHANGED = "it changed while it was being imported.";

/**
 * Sends the bytes that the relay lacks, and returns the files whose bytes it then has. One that
 * cannot be sent is reported, and the rest go on. Nothing is sent unless the workspace has room.
 */
export async function upload(
  remote: Remote,
  files: readonly HashedFile[],
  reporter: Reporter,
): Promise<HashedFile[]> {
  const { terms } = remote.session;
  const causes = new Map<string, unknown>();
  const distinct = [...new Map(files.map((file) => [file.hash, file])).values()];
  const lacking = (await remote.lacking(distinct)).filter(({ hash, size }) => {
    try {
      terms.checkFileSize(size);
    } catch (error) {
      causes.set(hash, error);
    }
    return !causes.has(hash);
  });
  terms.checkFiles(
    lacking.map(({ size }) => size),
    0,
  );

  const send = async (group: HashedFile[]): Promise<void> => {
    try {
      await (isPackable(group[0]) ? sendSmall : sendLarge)(remote, group, reporter);
    } catch (error) {
      const cause = faultOfFile(error);
      if (!cause) throw error;
      // Only by themselves can the files of a pack be told apart.
      if (group.length > 1) for (const file of group) await send([file]);
      else causes.set(group[0].hash, cause);
    }
  };
  reporter.begin("Sending", lacking);
  await inLanes(inPacks(lacking), send);

  for (const { hash, path } of files) {
    if (causes.has(hash)) reporter.leaveOut(String(path), causes.get(hash));
  }
  return files.filter(({ hash }) => !causes.has(hash));
}

async function sendSmall(remote: Remote, files: HashedFile[], reporter: Reporter): Promise<void> {
  await remote.sendPack(files.map((file) => ({ hash: file.hash, bytes: readSmall(file) })));
  for (const { size } of files) reporter.advance(1, size);
}

async function sendLarge(remote: Remote, [file]: HashedFile[], reporter: Reporter): Promise<void> {
  let reported = 0;
  const advanceTo = (sent: number): void => {
    reporter.advance(0, sent - reported);
    reported = sent;
  };
  await remote.sendFile(file, advanceTo);
  reporter.advance(1, file.size - reported);
}

/** No more than was hashed, so that a log which has grown since is still imported. */
function readSmall({ path, size }: HashedFile): Uint8Array {
  const bytes = Buffer.allocUnsafe(size);
  const descriptor = openSync(path, READ_FLAGS);
  try {
    return bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

/** Undefined for a fault that would befall the other files too. */
function faultOfFile(error: unknown): unknown {
  if (isSystemError(error) || (error instanceof Refusal && error.code === "too-large"))
    return error;
  return error instanceof Refusal && error.code === "bad-request" ? CHANGED : undefined;
}
