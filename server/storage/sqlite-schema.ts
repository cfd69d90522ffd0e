import { newerSchema } from "../operator-error.js";
import { SqliteDatabase } from "./sqlite-database.js";

/** Step n takes the schema from version n to n + 1. A released step is never edited. */
const MIGRATIONS = [
  `CREATE TABLE workspaces (
     id      TEXT PRIMARY KEY,
     created INTEGER NOT NULL,
     access  TEXT NOT NULL,
     head    INTEGER NOT NULL DEFAULT 0,
     history INTEGER NOT NULL DEFAULT 0,
     storage INTEGER NOT NULL DEFAULT 0
   ) STRICT;
   CREATE TABLE changes (
     workspace   TEXT NOT NULL REFERENCES workspaces ON DELETE CASCADE,
     position    INTEGER NOT NULL,
     actor       TEXT NOT NULL, -- as JSON, since an actor need not be valid Unicode
     seq         INTEGER NOT NULL,
     fingerprint INTEGER NOT NULL,
     bytes       BLOB NOT NULL,
     UNIQUE (workspace, position)
   ) STRICT;
   CREATE TABLE files (
     workspace TEXT NOT NULL REFERENCES workspaces ON DELETE CASCADE,
     hash      TEXT NOT NULL,
     size      INTEGER NOT NULL,
     PRIMARY KEY (workspace, hash)
   ) STRICT, WITHOUT ROWID;`,
  `CREATE TABLE small_files (
     workspace TEXT NOT NULL, -- no cascade: a deleted workspace's rows are removed a few at a time
     hash      TEXT NOT NULL,
     bytes     BLOB NOT NULL,
     UNIQUE (workspace, hash)
   ) STRICT;`,
];

/** Opens the database and brings it up to date. One from a newer Regraft is left untouched. */
export function openDatabase(path: string): SqliteDatabase {
  const db = new SqliteDatabase(path);
  try {
    const version = (): number =>
      Number(db.get<{ user_version: number }>("PRAGMA user_version")?.user_version);
    if (version() > MIGRATIONS.length) throw newerSchema(path, version(), MIGRATIONS.length);
    // What is deleted for good is overwritten, and its room goes back to the disk.
    db.exec("PRAGMA secure_delete = ON");
    if (version() === 0) db.exec("PRAGMA auto_vacuum = FULL");
    db.exec("PRAGMA journal_mode = WAL");
    // The default for WAL, in some builds, can lose commits in a power cut.
    db.exec("PRAGMA synchronous = FULL");
    // On macOS a plain fsync stops at the drive's cache. Elsewhere this does nothing.
    db.exec("PRAGMA fullfsync = ON");
    db.exec("PRAGMA foreign_keys = ON");
    db.transaction("IMMEDIATE", () => {
      for (const step of MIGRATIONS.slice(version())) db.exec(step);
      if (version() < MIGRATIONS.length) db.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
    });
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}
