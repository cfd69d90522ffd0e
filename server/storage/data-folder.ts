/** Whether a data folder can be written, and the lock that keeps it to one relay. */
import { accessSync, constants, existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { codeOf, OperatorError } from "../operator-error.js";
import { isBusy, SqliteDatabase } from "./sqlite-database.js";

export const DATABASE_FILE = "regraft.db";
const LOCK_FILE = "relay.lock";
/** Long enough for a relay that has just been killed to be gone. */
const LOCK_WAIT_MS = 1000;

/** Why this process cannot write to the folder, or make it. Undefined if it can. */
export function whyNotWritable(directory: string): string | undefined {
  let nearest = resolve(directory);
  while (!existsSync(nearest) && nearest !== dirname(nearest)) nearest = dirname(nearest);
  const parts = [DATABASE_FILE, LOCK_FILE, "files", "uploads"].map((name) => join(directory, name));
  for (const path of [nearest, ...parts]) {
    try {
      accessSync(path, constants.W_OK);
    } catch (error) {
      const code = codeOf(error);
      if (code === "EROFS") {
        return `${path} is on a read-only file system. Mount it for writing, or name another folder.`;
      }
      if (code === "EACCES" || code === "EPERM") {
        return `${path} is read-only for this user. Change its owner or permissions, or name another folder.`;
      }
    }
  }
  return undefined;
}

/**
 * Two relays on one folder would not hear of each other's changes and uploads. The lock is an open
 * transaction on an empty database, which the system releases however the process ends. Closing
 * what this returns releases it too.
 */
export function lockForRelay(directory: string): SqliteDatabase {
  const lock = new SqliteDatabase(join(directory, LOCK_FILE));
  try {
    lock.exec(
      `PRAGMA busy_timeout = ${LOCK_WAIT_MS}; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE`,
    );
    return lock;
  } catch (error) {
    lock.close();
    if (!isBusy(error)) throw error;
    throw new OperatorError(
      `Another relay is using the data folder ${directory}. Stop it, or name another folder with ` +
        "--data. Several relays can share a PostgreSQL --database.",
    );
  }
}
