import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { sharedPostgres } from "../testing/shared-postgres.js";
import { contentsOf, entry, ID, sha256 } from "../testing/store-samples.js";
import { temporaryFolder } from "../testing/test-relay.js";
import { PostgresStore } from "./postgres/postgres.js";
import { SqliteStore } from "./sqlite.js";

const postgres = sharedPostgres();
const hash = sha256("contents");

async function inFolder(sql) {
  const folder = temporaryFolder();
  new Database(join(folder, "regraft.db")).exec(sql).close();
  mkdirSync(join(folder, "files", ID), { recursive: true });
  writeFileSync(join(folder, "files", ID, hash), "contents");
  return SqliteStore.open(folder);
}

async function inDatabase(sql) {
  const url = await postgres().createDatabase();
  await postgres().query(sql, url);
  return PostgresStore.open(url);
}

test.each([
  ["sqlite-1.sql", inFolder],
  ["postgres-1.sql", inDatabase],
])("%s opens, reads the same and takes changes", async (name, open) => {
  const store = await open(readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8"));
  onTestFinished(() => store.close());
  const access = {
    grants: [{ hash: sha256("key"), right: "owner" }],
    salts: { edit: "e", view: "v" },
  };
  expect(await contentsOf(store)).toEqual([
    {
      workspace: { id: ID, created: 1, access, head: 1, history: 3, storage: 8 },
      files: { [hash]: hash },
      changes: [sha256("a 1")],
      summaries: [{ actor: "a", seq: 1, fingerprint: -1, size: 3 }],
    },
  ]);
  expect(await store.append(ID, await store.getWorkspace(ID), [entry("a", 2)])).toBe(1);
});
