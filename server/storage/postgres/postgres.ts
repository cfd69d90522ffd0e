import type { Access } from "../../access.js";
import { codeOf, messageOf, OperatorError } from "../../operator-error.js";
import { IS_DAMAGED, toRecord, toSummary, type WorkspaceRow } from "../rows.js";
import type {
  AppendBase,
  Entry,
  EntrySummary,
  FileBytes,
  FileOutcome,
  Inventory,
  Notice,
  Store,
  WorkspaceRecord,
} from "../store.js";
import { Contents } from "./contents.js";
import { allowSlowStatements, Database } from "./database.js";
import { PostgresFiles } from "./files.js";
import { Notices } from "./notices.js";
import { migrate, requireSchema } from "./schema.js";
import { ScratchTable } from "./scratch-table.js";
import { tlsRemedy } from "./tls.js";
import { WorkspaceLock } from "./workspace-lock.js";

const UNIQUE_VIOLATION = "23505";
/** A workspace's log can have millions of rows. */
const DELETE_MS = 10 * 60 * 1000;

/**
 * A store that any number of relays share. Every write to a workspace first locks its row, so its
 * positions are in commit order and have no gaps, which a sequence would not give.
 */
export class PostgresStore implements Store {
  readonly scratch: ScratchTable;
  readonly isWritable = true;
  private readonly contents: Contents;
  private readonly lock: WorkspaceLock;
  private readonly files: PostgresFiles;

  private constructor(
    private readonly db: Database,
    private readonly notices: Notices,
  ) {
    this.scratch = new ScratchTable(db);
    this.contents = new Contents(db);
    this.lock = new WorkspaceLock(db);
    this.files = new PostgresFiles(db, this.lock, this.contents);
  }

  /** With `mustExist`, a database that Regraft has never used is refused, and not set up. */
  static async open(url: string, { mustExist = false } = {}): Promise<PostgresStore> {
    const db = new Database(url);
    try {
      if (mustExist) await requireSchema(db);
      await migrate(db);
      const notices = new Notices(db);
      await notices.connect();
      return new PostgresStore(db, notices);
    } catch (error) {
      await db.close();
      if (error instanceof OperatorError) throw error;
      const cause = [messageOf(error), tlsRemedy(error)].filter(Boolean).join(". ");
      throw new OperatorError(`Cannot use the database ${db.name}: ${cause}`);
    }
  }

  async createWorkspace(id: string, access: Access, created: number): Promise<void> {
    const values = [id, created, JSON.stringify(access)];
    await this.db.query("INSERT INTO regraft.workspaces VALUES ($1, $2, $3)", values);
  }

  async getWorkspace(id: string): Promise<WorkspaceRecord | undefined> {
    const select = "SELECT * FROM regraft.workspaces WHERE id = $1";
    return (await this.db.query<WorkspaceRow>(select, [id])).map(toRecord).at(0);
  }

  async getInventory(id: string): Promise<Inventory | undefined> {
    const rows = await this.db.query<WorkspaceRow & { files: [string, number][] | null }>(
      `SELECT *, (SELECT json_agg(json_build_array(hash, size)) FROM regraft.files
                  WHERE workspace = $1 AND NOT ${IS_DAMAGED}) AS files
       FROM regraft.workspaces WHERE id = $1`,
      [id],
    );
    return rows
      .map(({ files, ...row }) => ({ workspace: toRecord(row), files: new Map(files) }))
      .at(0);
  }

  async listWorkspaces(): Promise<WorkspaceRecord[]> {
    const select = "SELECT * FROM regraft.workspaces ORDER BY created, id";
    return (await this.db.query<WorkspaceRow>(select)).map(toRecord);
  }

  updateAccess(id: string, update: (access: Access) => Access): Promise<boolean> {
    return this.lock.run(id, async (query, workspace) => {
      if (!workspace) return false;
      const access = JSON.stringify(update(workspace.access));
      await query("UPDATE regraft.workspaces SET access = $2 WHERE id = $1", [id, access]);
      return true;
    });
  }

  async deleteWorkspace(id: string): Promise<void> {
    const released = await this.lock.run(id, async (quickQuery) => {
      const query = await allowSlowStatements(quickQuery, DELETE_MS);
      const files = await query<{ content: string }>(
        "DELETE FROM regraft.files WHERE workspace = $1 RETURNING content",
        [id],
      );
      const contents = files.map(({ content }) => content);
      await this.contents.release(query, contents);
      await query("DELETE FROM regraft.workspaces WHERE id = $1", [id]);
      return contents;
    });
    await this.contents.remove(released);
  }

  /** One statement, so that the lock is never held while the database waits for a relay. */
  async append(
    id: string,
    base: AppendBase,
    entries: readonly Entry[],
  ): Promise<number | undefined> {
    const bytes = Buffer.concat(entries.map((entry) => entry.bytes));
    let end = 0;
    try {
      const rows = await this.db.query<{ after: number }>(
        `WITH log AS (
           UPDATE regraft.workspaces
           SET head = head + cardinality($4::bytea[]), history = history + length($9::bytea)
           WHERE id = $1 AND head >= $2 AND access = $3
           RETURNING head - cardinality($4::bytea[]) AS after
         ), appended AS (
           INSERT INTO regraft.changes
           SELECT $1, after + n, actor, seq, fingerprint, substring($9::bytea FROM stop - size + 1 FOR size)
           FROM log, unnest($4::bytea[], $5::integer[], $6::integer[], $7::integer[], $8::integer[])
             WITH ORDINALITY AS entry (actor, seq, fingerprint, size, stop, n)
         )
         SELECT after FROM log`,
        [
          id,
          base.head,
          JSON.stringify(base.access),
          entries.map(({ actor }) => Buffer.from(JSON.stringify(actor))),
          entries.map(({ seq }) => seq),
          entries.map(({ fingerprint }) => fingerprint),
          entries.map(({ size }) => size),
          entries.map(({ size }) => (end += size)),
          bytes,
        ],
      );
      return rows.at(0)?.after;
    } catch (error) {
      if (codeOf(error) === UNIQUE_VIOLATION) return undefined;
      throw error;
    }
  }

  async readSummaries(id: string, after: number, last: number): Promise<EntrySummary[]> {
    const rows = await this.db.query<Omit<EntrySummary, "actor"> & { actor: Buffer }>(
      `SELECT actor, seq, fingerprint, length(bytes) AS size FROM regraft.changes
       WHERE workspace = $1 AND position > $2 AND position <= $3 ORDER BY position`,
      [id, after, last],
    );
    return rows.map((row) => toSummary({ ...row, actor: row.actor.toString() }));
  }

  async readChanges(id: string, after: number, last: number): Promise<Uint8Array[]> {
    const rows = await this.db.query<{ bytes: Buffer }>(
      `SELECT bytes FROM regraft.changes
       WHERE workspace = $1 AND position > $2 AND position <= $3 ORDER BY position`,
      [id, after, last],
    );
    return rows.map(({ bytes }) => bytes);
  }

  putFile(
    id: string,
    hash: string,
    pieces: AsyncIterable<Uint8Array>,
    maxStorage: number,
  ): Promise<FileOutcome> {
    return this.files.put(id, hash, pieces, maxStorage);
  }

  putFiles(id: string, files: FileBytes, maxStorage: number): Promise<FileOutcome> {
    return this.files.putSmall(id, files, maxStorage);
  }

  readFiles(id: string, hashes: readonly string[]): Promise<FileBytes> {
    return this.files.readSmall(id, hashes);
  }

  fileSizes(id: string, hashes: readonly string[]): Promise<Map<string, number>> {
    return this.files.sizes(id, hashes);
  }

  damagedFiles(id: string): Promise<Map<string, number>> {
    return this.files.damaged(id);
  }

  setDamaged(id: string, hash: string, isDamaged: boolean): Promise<boolean> {
    return this.files.setDamaged(id, hash, isDamaged);
  }

  readFile(id: string, hash: string, start: number, end: number): AsyncIterable<Uint8Array> {
    return this.files.read(id, hash, start, end);
  }

  deleteFile(id: string, hash: string, head: number): Promise<boolean> {
    return this.files.delete(id, hash, head);
  }

  publish(notice: Notice): void {
    this.notices.publish(notice);
  }

  subscribe(listener: (notice: Notice) => void): void {
    this.notices.subscribe(listener);
  }

  async sweep(idleMs: number): Promise<void> {
    await this.scratch.sweep(idleMs);
    await this.contents.sweep(idleMs);
  }

  findStrays(): Promise<string[]> {
    return this.contents.findStrays();
  }

  async ping(): Promise<void> {
    await this.db.query("SELECT FROM regraft.version");
    if (!this.notices.isListening) throw new Error("The relay is not listening for notices.");
  }

  async close(): Promise<void> {
    await Promise.all([this.notices.close(), this.db.close()]);
  }
}
