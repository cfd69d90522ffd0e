import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ROOT } from "../../src/crdt/index.js";
import { sharedPostgres } from "../testing/shared-postgres.js";
import { contentsOf, entry, ID, sha256 } from "../testing/store-samples.js";
import { openClient, temporaryFolder, TestRelay } from "../testing/test-relay.js";
import { PostgresStore } from "./postgres/postgres.js";
import { SqliteDatabase } from "./sqlite-database.js";
import { SqliteStore } from "./sqlite.js";

const postgres = sharedPostgres();
const fixture = (name) => new URL(`../../fixtures/${name}`, import.meta.url);
const textOf = (name) => readFileSync(fixture(name), "utf8");
const hash = sha256("contents");

async function inFolder(sql) {
  const folder = temporaryFolder();
  const db = new SqliteDatabase(join(folder, "regraft.db"));
  db.exec(sql);
  db.close();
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
  const store = await open(textOf(name));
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

  // These need the tables of later schemas.
  expect(await store.putFiles(ID, new Map([[sha256("x"), Buffer.from("x")]]), 9)).toBe("stored");
  expect(await store.scratch.list(ID)).toEqual(new Map());
});

function copyOfFolder(folder) {
  cpSync(fixture("sqlite-2"), folder, { recursive: true });
  return SqliteStore.open(folder);
}

test.each([
  ["sqlite-2", copyOfFolder],
  ["postgres-2.sql", () => inDatabase(textOf("postgres-2.sql"))],
])("%s serves its workspace whole, by the links that it had", async (_, openStore) => {
  const { links, json, files } = JSON.parse(textOf("workspace.json"));
  const relay = await TestRelay.start({ openStore });
  const viewer = await openClient(relay.url + links.view);
  expect([viewer.doc.toJSON(), viewer.status.right]).toEqual([json, "view"]);
  for (const text of files) expect(await (await viewer.files.read(sha256(text))).text()).toBe(text);

  const owner = await openClient(relay.url + links.owner);
  expect((await owner.api.links()).view).toBe(relay.url + links.view);
  owner.doc.change((tx) => tx.put(ROOT, "name", "Thawed"));
  await expect.poll(() => viewer.doc.value(ROOT, "name")).toBe("Thawed");
});
