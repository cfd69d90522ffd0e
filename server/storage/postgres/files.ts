import { randomUUID } from "node:crypto";
import { DamagedFileError } from "../damage.js";
import { damagedKey, selectDamaged, type SizeRow, toSizes } from "../rows.js";
import type { FileBytes, FileOutcome, WorkspaceRecord } from "../store.js";
import { type Contents, emptyIfCorrupt } from "./contents.js";
import type { Database, Query } from "./database.js";
import type { WorkspaceLock } from "./workspace-lock.js";

interface FileRow extends SizeRow {
  readonly content: string;
}

/**
 * The files in a database, with the contracts of `Store`. Each has a row in `files`, which names
 * the content that holds its bytes.
 */
export class PostgresFiles {
  constructor(
    private readonly db: Database,
    private readonly lock: WorkspaceLock,
    private readonly contents: Contents,
  ) {}

  put(
    id: string,
    hash: string,
    pieces: AsyncIterable<Uint8Array>,
    maxStorage: number,
  ): Promise<FileOutcome> {
    return this.contents.receive(pieces, (content, size) =>
      this.replace(id, new Map([[hash, size]]), maxStorage, async (query) => {
        await this.contents.claim(query, content, size);
        await query("INSERT INTO regraft.files VALUES ($1, $2, $3, $4)", [id, hash, size, content]);
      }),
    );
  }

  /** Each is one chunk, so one statement inserts them all and none is ever loose. */
  putSmall(id: string, files: FileBytes, maxStorage: number): Promise<FileOutcome> {
    const sizes = new Map(Array.from(files, ([hash, { length }]) => [hash, length]));
    return this.replace(id, sizes, maxStorage, (query) =>
      query(
        `WITH given AS (SELECT * FROM unnest($2::text[], $3::uuid[], $4::bytea[]) AS t (hash, content, bytes)),
           chunks AS (INSERT INTO regraft.chunks SELECT content, 0, bytes FROM given WHERE bytes <> '')
         INSERT INTO regraft.files SELECT $1, hash, length(bytes), content FROM given`,
        [id, [...files.keys()], Array.from(files, () => randomUUID()), [...files.values()]],
      ),
    );
  }

  async sizes(id: string, hashes: readonly string[]): Promise<Map<string, number>> {
    return toSizes(await selectRows(this.db.query, id, hashes));
  }

  async damaged(id: string): Promise<Map<string, number>> {
    return toSizes(await this.db.query<SizeRow>(selectDamaged("regraft.files", "$1"), [id]));
  }

  setDamaged(id: string, hash: string, isDamaged: boolean): Promise<boolean> {
    const [from, to] = isDamaged ? [hash, damagedKey(hash)] : [damagedKey(hash), hash];
    return this.lock.run(id, async (query) => {
      const rows = await selectRows(query, id, [from, to]);
      const file = rows.find((row) => row.hash === from);
      const other = rows.filter((row) => row.hash === to);
      if (!file || (!isDamaged && other.length > 0)) return false;
      await this.deleteRows(query, id, other);
      const rename = "UPDATE regraft.files SET hash = $3 WHERE workspace = $1 AND hash = $2";
      await query(rename, [id, from, to]);
      await addStorage(query, id, isDamaged ? -file.size : file.size);
      return true;
    });
  }

  async *read(id: string, hash: string, start: number, end: number): AsyncIterable<Uint8Array> {
    let content: string | undefined;
    for (let at = start; at < end;) {
      // An upload of the same file replaces its content, and then reading goes on in the new one.
      const rows = await selectRows(this.db.query, id, [hash, damagedKey(hash)]);
      const file = rows.find((row) => row.hash === hash) ?? rows.at(0);
      if (!file) throw new DamagedFileError("missing");
      if (file.content === content) throw new DamagedFileError(at > 0 ? "damaged" : "missing");
      content = file.content;
      for await (const piece of this.contents.read(content, at, end)) {
        at += piece.length;
        yield piece;
      }
    }
  }

  async readSmall(id: string, hashes: readonly string[]): Promise<FileBytes> {
    const rows = await this.db
      .query<{ hash: string; bytes: Buffer }>(
        `SELECT hash, substring(coalesce(bytes, '') FOR size::integer) AS bytes
       FROM regraft.files LEFT JOIN regraft.chunks USING (content)
       WHERE workspace = $1 AND hash = ANY ($2)`,
        [id, hashes],
      )
      .catch(emptyIfCorrupt);
    return new Map(rows.map(({ hash, bytes }) => [hash, bytes]));
  }

  async delete(id: string, hash: string, head: number): Promise<boolean> {
    const deleted = await this.lock.run(id, async (query, workspace) => {
      if (workspace?.head !== head) return undefined;
      const rows = await selectRows(query, id, [hash, damagedKey(hash)]);
      await this.deleteRows(query, id, rows);
      await addStorage(query, id, -(toSizes(rows).get(hash) ?? 0));
      return rows;
    });
    await this.contents.remove((deleted ?? []).map(({ content }) => content));
    return deleted !== undefined;
  }

  /** Deletes any earlier copies of the files and calls `insert`, if the workspace has room. */
  private async replace(
    id: string,
    sizes: ReadonlyMap<string, number>,
    maxStorage: number,
    insert: (query: Query) => Promise<unknown>,
  ): Promise<FileOutcome> {
    const hashes = [...sizes.keys()];
    let earlier: FileRow[] = [];
    const write = async (query: Query, workspace?: WorkspaceRecord): Promise<FileOutcome> => {
      if (!workspace) return "no-workspace";
      earlier = await selectRows(query, id, [...hashes, ...hashes.map(damagedKey)]);
      const known = toSizes(earlier);
      const added = [...sizes].reduce(
        (sum, [hash, size]) => sum + size - (known.get(hash) ?? 0),
        0,
      );
      if (added > 0 && workspace.storage + added > maxStorage) return "no-room";
      await this.deleteRows(query, id, earlier);
      await insert(query);
      await addStorage(query, id, added);
      return "stored";
    };
    const outcome = await this.lock.run(id, write);
    if (outcome === "stored") {
      // If the database cannot do this now, a sweep will.
      await this.contents.remove(earlier.map(({ content }) => content)).catch(() => undefined);
    }
    return outcome;
  }

  private async deleteRows(query: Query, id: string, rows: readonly FileRow[]): Promise<void> {
    if (rows.length === 0) return;
    const keys = rows.map(({ hash }) => hash);
    await query("DELETE FROM regraft.files WHERE workspace = $1 AND hash = ANY ($2)", [id, keys]);
    await this.contents.release(
      query,
      rows.map(({ content }) => content),
    );
  }
}

function selectRows(query: Query, id: string, keys: readonly string[]): Promise<FileRow[]> {
  return query<FileRow>(
    "SELECT hash, size, content FROM regraft.files WHERE workspace = $1 AND hash = ANY ($2)",
    [id, keys],
  );
}

async function addStorage(query: Query, id: string, size: number): Promise<void> {
  await query("UPDATE regraft.workspaces SET storage = storage + $2 WHERE id = $1", [id, size]);
}
