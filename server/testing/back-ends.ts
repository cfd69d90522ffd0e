import { readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { PostgresStore } from "../storage/postgres/postgres.js";
import { SqliteDatabase } from "../storage/sqlite-database.js";
import { SqliteStore } from "../storage/sqlite.js";
import type { Store } from "../storage/store.js";
import type { PostgresServer } from "./postgres-server.js";

/** "altered" flips the bits of the first byte, so doing it twice undoes it. */
export type Damage = "altered" | "short" | "gone";

/** The place where a store keeps its data, which a test can damage behind the store's back. */
export interface BackEnd {
  /** The command line's flags for it. */
  readonly flags: readonly string[];
  readonly open: () => Promise<Store>;
  readonly damage: (workspace: string, hash: string, damage: Damage) => Promise<void>;
}

export function sqliteBackEnd(folder: string): BackEnd {
  const inTable = (workspace: string, hash: string, damage: Damage): boolean => {
    const db = new SqliteDatabase(join(folder, "regraft.db"));
    try {
      const row = "WHERE workspace = ? AND hash = ?";
      const file = db.get<{ bytes: Uint8Array }>(
        `SELECT bytes FROM small_files ${row}`,
        workspace,
        hash,
      );
      if (!file) return false;
      if (damage === "gone") db.run(`DELETE FROM small_files ${row}`, workspace, hash);
      else
        db.run(
          `UPDATE small_files SET bytes = ? ${row}`,
          spoil(file.bytes, damage),
          workspace,
          hash,
        );
      return true;
    } finally {
      db.close();
    }
  };
  return {
    flags: ["--data", folder],
    open: () => SqliteStore.open(folder),
    async damage(workspace, hash, damage) {
      if (inTable(workspace, hash, damage)) return;
      const path = join(folder, "files", workspace, hash);
      await (damage === "gone" ? rm(path) : writeFile(path, spoil(await readFile(path), damage)));
    },
  };
}

export function postgresBackEnd(server: PostgresServer, url: string): BackEnd {
  return {
    flags: ["--database", url],
    open: () => PostgresStore.open(url),
    async damage(workspace, hash, damage) {
      const statements = {
        altered: "UPDATE regraft.chunks SET bytes = set_byte(bytes, 0, 255 - get_byte(bytes, 0))",
        short: "UPDATE regraft.chunks SET bytes = substring(bytes FOR length(bytes) - 1)",
        gone: "DELETE FROM regraft.chunks",
      };
      await server.query(
        `${statements[damage]} WHERE start = 0 AND content IN
           (SELECT content FROM regraft.files WHERE workspace = '${workspace}' AND hash LIKE '%${hash}')`,
        url,
      );
    },
  };
}

function spoil(bytes: Uint8Array, damage: Damage): Uint8Array {
  if (damage === "short") return bytes.subarray(0, -1);
  return bytes.map((byte, at) => (at === 0 ? 255 - byte : byte));
}
