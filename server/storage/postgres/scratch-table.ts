import type { Scratch } from "../store.js";
import type { Database } from "./database.js";

/** Scratch bundles in the database, where every relay finds them. */
export class ScratchTable implements Scratch {
  constructor(private readonly db: Database) {}

  async put(id: string, name: string, part: number, bytes: Uint8Array): Promise<void> {
    await this.db.query(
      `INSERT INTO regraft.scratch VALUES ($1, $2, $3, $4, now())
       ON CONFLICT (workspace, name, part) DO UPDATE SET bytes = excluded.bytes, written = now()`,
      [id, name, part, bytes],
    );
  }

  async get(id: string, name: string, part: number): Promise<Uint8Array | undefined> {
    const rows = await this.db.query<{ bytes: Buffer }>(
      "SELECT bytes FROM regraft.scratch WHERE workspace = $1 AND name = $2 AND part = $3",
      [id, name, part],
    );
    return rows.at(0)?.bytes;
  }

  async list(id: string): Promise<Map<string, number[]>> {
    const rows = await this.db.query<{ name: string; parts: number[] }>(
      "SELECT name, array_agg(part) AS parts FROM regraft.scratch WHERE workspace = $1 GROUP BY name",
      [id],
    );
    return new Map(rows.map(({ name, parts }) => [name, parts]));
  }

  async drop(id: string, name: string): Promise<void> {
    const remove = "DELETE FROM regraft.scratch WHERE workspace = $1 AND name = $2";
    await this.db.query(remove, [id, name]);
  }

  async dropLargest(): Promise<{ id: string; name: string } | undefined> {
    const rows = await this.db.query<{ id: string; name: string }>(
      `SELECT workspace AS id, name FROM regraft.scratch
       GROUP BY workspace, name ORDER BY count(*) DESC LIMIT 1`,
    );
    for (const { id, name } of rows) {
      await this.drop(id, name);
      // Deleted rows keep their room until then. If this fails, autovacuum does it later.
      await this.db.query("VACUUM (SKIP_LOCKED) regraft.scratch").catch(() => undefined);
    }
    return rows.at(0);
  }

  async sweep(idleMs: number): Promise<void> {
    const idle = await this.db.query<{ workspace: string; name: string }>(
      `SELECT workspace, name FROM regraft.scratch GROUP BY workspace, name
       HAVING max(written) < now() - $1 * interval '1 millisecond'`,
      [idleMs],
    );
    for (const { workspace, name } of idle) await this.drop(workspace, name);
  }
}
