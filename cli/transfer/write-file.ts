/** Making files. Nothing is ever overwritten, and no file is left half written. */
import { lutimesSync } from "node:fs";
import { type FileHandle, open, rm } from "node:fs/promises";
import { OperatorError } from "../../server/operator-error.js";
import type { FileAttributes } from "../../src/workspace/files/attributes.js";
import { undoneIfCutShort } from "./interrupts.js";

/** Fails if anything has the name, even a link that points nowhere. */
export const NEW_FILE = { flag: "wx" };

/** The user's umask takes from it what they do not allow. */
export function modeOf({ executable }: FileAttributes): number {
  return executable ? 0o777 : 0o666;
}

/** False if the disk does not let times be set, as some network mounts do not. */
export function setModified(path: string, { modified }: FileAttributes): boolean {
  try {
    if (modified !== undefined) lutimesSync(path, new Date(), new Date(modified));
    return true;
  } catch {
    return false;
  }
}

export async function writeWhole(
  path: string,
  fill: (file: FileHandle) => Promise<void>,
  mode?: number,
): Promise<void> {
  let opening: Promise<FileHandle> | undefined;
  // If it could not be made, what has the name is not ours to remove.
  const remove = (): unknown =>
    opening?.then(
      () => rm(path, { force: true }),
      () => undefined,
    );
  await undoneIfCutShort(remove, async () => {
    const file = await (opening = open(path, NEW_FILE.flag, mode));
    await fill(file).finally(() => file.close());
  });
}

export function writeStream(
  path: string,
  write: (out: WritableStream) => Promise<void>,
): Promise<void> {
  return writeWhole(path, (file) =>
    write(new WritableStream<Uint8Array>({ write: (piece) => file.appendFile(piece) })),
  );
}

export function isThereAlready(path: string): OperatorError {
  return new OperatorError(
    `${JSON.stringify(path)} is there already, so nothing was written. Export to a new place.`,
  );
}
