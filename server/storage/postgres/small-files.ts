/** Files of one chunk, many to a statement. They are never loose: one transaction does it all. */
import { randomUUID } from "node:crypto";
import type { FileBytes } from "../store.js";
import type { Query } from "./database.js";

export async function insertSmallFiles(query: Query, id: string, files: FileBytes): Promise<void> {
  const contents = Array.from(files, () => randomUUID());
  await query(
    `WITH given AS (SELECT * FROM unnest($2::text[], $3::uuid[], $4::bytea[]) AS t (hash, content, bytes)),
       chunks AS (INSERT INTO regraft.chunks SELECT content, 0, bytes FROM given WHERE bytes <> '')
     INSERT INTO regraft.files SELECT $1, hash, length(bytes), content FROM given`,
    [id, [...files.keys()], contents, [...files.values()]],
  );
}

export async function selectSmallFiles(
  query: Query,
  id: string,
  hashes: readonly string[],
): Promise<FileBytes> {
  const rows = await query<{ hash: string; bytes: Buffer }>(
    `SELECT hash, coalesce(bytes, '') AS bytes FROM regraft.files LEFT JOIN regraft.chunks USING (content)
     WHERE workspace = $1 AND hash = ANY ($2) AND size = coalesce(length(bytes), 0)`,
    [id, hashes],
  );
  return new Map(rows.map(({ hash, bytes }) => [hash, bytes]));
}
