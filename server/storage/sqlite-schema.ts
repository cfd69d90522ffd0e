import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";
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
  return prepared(new SqliteDatabase(path), path, (db) => {
    // What is deleted for good is overwritten, and its room goes back to the disk.
    db.exec("PRAGMA secure_delete = ON");
    if (versionOf(db) === 0) db.exec("PRAGMA auto_vacuum = FULL");
    db.exec("PRAGMA journal_mode = WAL");
    // The default for WAL, in some builds, can lose commits in a power cut.
    db.exec("PRAGMA synchronous = FULL");
    // On macOS a plain fsync stops at the drive's cache. Elsewhere this does nothing.
    db.exec("PRAGMA fullfsync = ON");
    db.exec("PRAGMA foreign_keys = ON");
    db.transaction("IMMEDIATE", () => {
      for (const step of MIGRATIONS.slice(versionOf(db))) db.exec(step);
      if (versionOf(db) < MIGRATIONS.length) db.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
    });
  });
}

/** Opens a database in a folder that cannot be written, and changes nothing in it. */
export function openReadOnlyDatabase(path: string): SqliteDatabase {
  // In WAL mode even a reader makes files, unless it is told that nothing will write. But then it
  // would ignore a write-ahead log that a crash has left, or that a running relay has.
  const hasLog = (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size ?? 0) > 0;
  const url = new URL(hasLog ? "" : "?immutable=1", pathToFileURL(path));
  return prepared(new SqliteDatabase(url, { readOnly: true }), path, (db) => {
    // The later steps only add tables, for which empty ones in memory can stand in.
    db.exec("PRAGMA temp_store = MEMORY");
    for (const step of MIGRATIONS.slice(versionOf(db))) {
      db.exec(step.replaceAll("CREATE TABLE", "CREATE TEMP TABLE"));
    }
  });
}

function prepared(
  db: SqliteDatabase,
  path: string,
  prepare: (db: SqliteDatabase) => void,
): SqliteDatabase {
  try {
    if (versionOf(db) > MIGRATIONS.length)
      throw newerSchema(path, versionOf(db), MIGRATIONS.length);
    prepare(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

function versionOf(db: SqliteDatabase): number {
  return Number(db.get<{ user_version: number }>("PRAGMA user_version")?.user_version);
}
