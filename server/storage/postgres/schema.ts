import { newerSchema, OperatorError } from "../../operator-error.js";
import { allowSlowStatements, type Database, type Query } from "./database.js";

/** Any number would do, as long as every relay takes the same. */
const MIGRATION_LOCK = 0x72656772;
const MIGRATION_MS = 60 * 60 * 1000;

/** Step n takes the schema from version n to n + 1. A released step is never edited. */
const MIGRATIONS = [
  `CREATE TABLE regraft.version (version integer NOT NULL);
   INSERT INTO regraft.version VALUES (0);
   CREATE TABLE regraft.workspaces (
     id      text COLLATE "C" PRIMARY KEY,
     created bigint NOT NULL,
     access  text NOT NULL,
     head    bigint NOT NULL DEFAULT 0,
     history bigint NOT NULL DEFAULT 0,
     storage bigint NOT NULL DEFAULT 0
   );
   CREATE TABLE regraft.changes (
     workspace   text COLLATE "C" NOT NULL REFERENCES regraft.workspaces ON DELETE CASCADE,
     position    bigint NOT NULL,
     actor       bytea NOT NULL, -- as JSON in UTF-8, whatever the database's encoding is
     seq         integer NOT NULL,
     fingerprint integer NOT NULL,
     bytes       bytea NOT NULL,
     PRIMARY KEY (workspace, position),
     UNIQUE (actor, seq, workspace)
   );
   CREATE TABLE regraft.files (
     workspace text COLLATE "C" NOT NULL REFERENCES regraft.workspaces,
     hash      text COLLATE "C" NOT NULL,
     size      bigint NOT NULL,
     content   uuid NOT NULL,
     PRIMARY KEY (workspace, hash)
   );
   CREATE TABLE regraft.chunks (
     content uuid NOT NULL,
     start   bigint NOT NULL,
     bytes   bytea NOT NULL,
     PRIMARY KEY (content, start)
   );
   -- Most large files are compressed already.
   ALTER TABLE regraft.chunks ALTER bytes SET STORAGE EXTERNAL;
   -- Contents that belong to no file: uploads under way, and with no time, those to be removed.
   CREATE TABLE regraft.loose_contents (
     content uuid PRIMARY KEY,
     size    bigint NOT NULL DEFAULT 0,
     written timestamptz
   );`,
  `-- Unlogged, since a crash may empty it.
   CREATE UNLOGGED TABLE regraft.scratch (
     workspace text COLLATE "C" NOT NULL,
     name      text COLLATE "C" NOT NULL,
     part      integer NOT NULL,
     bytes     bytea NOT NULL,
     written   timestamptz NOT NULL,
     PRIMARY KEY (workspace, name, part)
   );
   ALTER TABLE regraft.scratch ALTER bytes SET STORAGE EXTERNAL;`,
];

/** Brings the database up to date. One from a newer Regraft is left untouched. */
export function migrate(db: Database): Promise<void> {
  return db.transaction(async (quickQuery) => {
    const query = await allowSlowStatements(quickQuery, MIGRATION_MS);
    // Of relays that start together, one migrates and the rest then find nothing to do.
    await query("SELECT pg_advisory_xact_lock($1)", [MIGRATION_LOCK]);
    const version = await readVersion(query);
    if (version > MIGRATIONS.length) {
      throw newerSchema(`The database ${db.name}`, version, MIGRATIONS.length);
    }
    if (version === MIGRATIONS.length) return;
    // An administrator may have made it, for a role that is not allowed to.
    const schemas = await query("SELECT FROM pg_namespace WHERE nspname = 'regraft'");
    if (schemas.length === 0) await query("CREATE SCHEMA regraft");
    for (const step of MIGRATIONS.slice(version)) await query(step);
    await query("UPDATE regraft.version SET version = $1", [MIGRATIONS.length]);
  });
}

export async function requireSchema(db: Database): Promise<void> {
  if ((await readVersion(db.query)) > 0) return;
  throw new OperatorError(`The database ${db.name} has never been used by Regraft.`);
}

async function readVersion(query: Query): Promise<number> {
  const tables = await query(
    "SELECT FROM pg_tables WHERE schemaname = 'regraft' AND tablename = 'version'",
  );
  if (tables.length === 0) return 0;
  const [{ version }] = await query<{ version: number }>("SELECT version FROM regraft.version");
  return version;
}
