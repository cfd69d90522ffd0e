import { randomUUID } from "node:crypto";
import { codeOf } from "../../operator-error.js";
import { allowSlowStatements, type Database, type Query } from "./database.js";

const CHUNK_BYTES = 256 << 10;
const CHUNKS_REMOVED_AT_ONCE = 256;
const SCAN_MS = 60 * 60 * 1000;
const DATA_CORRUPTED = "XX001";

/**
 * File bytes, in chunks. Each chunk is a statement of its own, so that a slow upload or download
 * holds no connection, lock or transaction. Until a file claims it a content is *loose*, and it is
 * loose again when the file is deleted, so whatever a crash interrupts, a sweep can finish.
 */
export class Contents {
  constructor(private readonly db: Database) {}

  /** Stores `pieces` and hands them to `use`. They are removed afterwards, unless it claimed them. */
  async receive<Result>(
    pieces: AsyncIterable<Uint8Array>,
    use: (content: string, size: number) => Promise<Result>,
  ): Promise<Result> {
    const content = randomUUID();
    await this.db.query("INSERT INTO regraft.loose_contents VALUES ($1, 0, now())", [content]);
    try {
      let size = 0;
      for await (const chunk of inChunks(pieces)) {
        await this.write(content, size, chunk);
        size += chunk.length;
      }
      return await use(content, size);
    } finally {
      // If the database cannot do this now, a sweep will.
      await this.discard(content).catch(() => undefined);
    }
  }

  /** To be called in the transaction that gives the content to a file. */
  async claim(query: Query, content: string, size: number): Promise<void> {
    const claimed = await query(
      `DELETE FROM regraft.loose_contents
       WHERE content = $1 AND size = $2 AND written IS NOT NULL RETURNING 1`,
      [content, size],
    );
    if (claimed.length === 0) throw uploadLost();
  }

  /** To be called in the transaction that deletes their files, with `remove` to follow it. */
  async release(query: Query, contents: readonly string[]): Promise<void> {
    await query("INSERT INTO regraft.loose_contents SELECT unnest($1::uuid[])", [contents]);
  }

  /** Ends early at a chunk that is missing, short or corrupt. */
  async *read(content: string, start: number, end: number): AsyncIterable<Uint8Array> {
    for (let at = start; at < end;) {
      const rows = await this.db
        .query<{ bytes: Buffer }>(
          `SELECT substring(bytes FROM ($2 - start + 1)::integer FOR $3) AS bytes FROM regraft.chunks
         WHERE content = $1 AND start <= $2 ORDER BY start DESC LIMIT 1`,
          [content, at, Math.min(end - at, CHUNK_BYTES)],
        )
        .catch(emptyIfCorrupt);
      const bytes = rows.at(0)?.bytes;
      if (!bytes?.length) return;
      at += bytes.length;
      yield bytes;
    }
  }

  async remove(contents: readonly string[]): Promise<void> {
    for (const content of contents) {
      let removed: unknown[];
      do {
        removed = await this.db.query(
          `DELETE FROM regraft.chunks WHERE content = $1 AND start IN
             (SELECT start FROM regraft.chunks WHERE content = $1 ORDER BY start LIMIT $2)
           RETURNING 1`,
          [content, CHUNKS_REMOVED_AT_ONCE],
        );
      } while (removed.length === CHUNKS_REMOVED_AT_ONCE);
      // Another relay that is removing it may die first, so the row stays for as long as any chunk does.
      await this.db.query(
        `DELETE FROM regraft.loose_contents
         WHERE content = $1 AND NOT EXISTS (SELECT FROM regraft.chunks WHERE content = $1)`,
        [content],
      );
    }
  }

  async findStrays(): Promise<string[]> {
    const rows = await this.db.transaction(async (quickQuery) => {
      const query = await allowSlowStatements(quickQuery, SCAN_MS);
      return query<{ content: string }>(
        `SELECT content FROM regraft.chunks EXCEPT SELECT content FROM regraft.files
         EXCEPT SELECT content FROM regraft.loose_contents`,
      );
    });
    return rows.map(({ content }) => `regraft.chunks: ${content}`);
  }

  async sweep(idleMs: number): Promise<void> {
    const rows = await this.db.query<{ content: string }>(
      `UPDATE regraft.loose_contents SET written = NULL
       WHERE written IS NULL OR written < now() - $1 * interval '1 millisecond' RETURNING content`,
      [idleMs],
    );
    await this.remove(rows.map(({ content }) => content));
  }

  /**
   * A chunk does not wait for the disk, since the commit that claims the content waits for all before
   * it. So a crash in mid-upload can lose the chunks before this one, which the size then shows.
   */
  private async write(content: string, start: number, chunk: Uint8Array): Promise<void> {
    const written = await this.db.query(
      `WITH upload AS (
         UPDATE regraft.loose_contents SET size = size + length($3::bytea), written = now()
         WHERE content = $1 AND size = $2 AND written IS NOT NULL RETURNING content
       )
       INSERT INTO regraft.chunks SELECT content, $2, $3 FROM upload
       RETURNING set_config('synchronous_commit', 'off', true)`,
      [content, start, chunk],
    );
    if (written.length === 0) throw uploadLost();
  }

  private async discard(content: string): Promise<void> {
    const loose = await this.db.query(
      "UPDATE regraft.loose_contents SET written = NULL WHERE content = $1 RETURNING 1",
      [content],
    );
    if (loose.length > 0) await this.remove([content]);
  }
}

/** Every chunk is the same buffer, and is good only until the next is asked for. */
async function* inChunks(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let filled = 0;
  for await (const piece of pieces) {
    for (let at = 0; at < piece.length;) {
      const part = piece.subarray(at, at + CHUNK_BYTES - filled);
      chunk.set(part, filled);
      at += part.length;
      filled = (filled + part.length) % CHUNK_BYTES;
      if (filled === 0) yield chunk;
    }
  }
  if (filled > 0) yield chunk.subarray(0, filled);
}

export function emptyIfCorrupt(error: unknown): never[] {
  if (codeOf(error) === DATA_CORRUPTED) return [];
  throw error;
}

function uploadLost(): Error {
  return new Error("The database no longer has the start of this upload.");
}
