import { inspect } from "node:util";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { MAX_PRESENCE_LENGTH } from "../../../src/protocol/messages.js";
import { sharedPostgres } from "../../testing/shared-postgres.js";
import { access, entry, ID, OTHER_ID, sha256 } from "../../testing/store-samples.js";
import { Database } from "./database.js";
import { PostgresStore } from "./postgres.js";

const postgres = sharedPostgres();

async function listening(url) {
  const store = await PostgresStore.open(url);
  onTestFinished(() => store.close());
  const heard = [];
  store.subscribe((notice) => heard.push(notice));
  return { store, heard };
}

describe("the schema", () => {
  test("is made once when relays start together", async () => {
    const url = await postgres().createDatabase();
    await Promise.all(Array.from({ length: 6 }, () => listening(url)));
    expect(await postgres().query("SELECT * FROM regraft.version", url)).toEqual([{ version: 2 }]);
  });

  test("of a newer Regraft is refused, and left untouched", async () => {
    const url = await postgres().createDatabase();
    await postgres().query("CREATE SCHEMA regraft; SELECT 99 AS version INTO regraft.version", url);
    await expect(PostgresStore.open(url)).rejects.toThrow(/has schema 99.*Upgrade it/);
    const select =
      "SELECT tablename, version FROM pg_tables, regraft.version WHERE schemaname = 'regraft'";
    expect(await postgres().query(select, url)).toEqual([{ tablename: "version", version: 99 }]);
  });

  test("is not made by a command that needs an existing one", async () => {
    const url = await postgres().createDatabase();
    await expect(PostgresStore.open(url, { mustExist: true })).rejects.toThrow(/never been used/);
    expect(
      await postgres().query("SELECT FROM pg_namespace WHERE nspname = 'regraft'", url),
    ).toEqual([]);
  });
});

test("commits wait for the disk, whatever the database's default is", async () => {
  const url = await postgres().createDatabase();
  await postgres().query(
    `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET synchronous_commit = off`,
  );
  const db = new Database(url);
  onTestFinished(() => db.close());
  expect(await db.query("SHOW synchronous_commit")).toEqual([{ synchronous_commit: "on" }]);
});

test("a row that stays locked fails its own writes, on two connections, and no other's", async () => {
  const url = await postgres().createDatabase();
  const { store } = await listening(url);
  for (const id of [ID, OTHER_ID]) await store.createWorkspace(id, access, 1);
  const outsider = new pg.Client(url);
  await outsider.connect();
  onTestFinished(() => outsider.end());
  await outsider.query(`BEGIN; SELECT FROM regraft.workspaces WHERE id = '${ID}' FOR UPDATE`);
  const waiting = async () =>
    (await postgres().query("SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock'")).length;

  const pack = (text) => new Map([[sha256(text), Buffer.from(text)]]);
  const writes = Promise.allSettled([
    store.append(ID, { head: 0, access }, [entry("a", 1)]),
    ...Array.from({ length: 30 }, (_, n) => store.putFiles(ID, pack(`${n}`), Infinity)),
  ]);
  await expect.poll(waiting).toBe(2);
  expect(await store.putFiles(OTHER_ID, pack("other"), Infinity)).toBe("stored");
  const reasons = (await writes).map(({ reason }) => reason?.message);
  expect(reasons).toEqual(Array(31).fill(expect.stringMatching(/lock timeout/)));
  expect(await waiting()).toBe(0);

  await outsider.query("COMMIT");
  expect(await store.putFiles(ID, pack("later"), Infinity)).toBe("stored");
});

test.each([
  ["a wrong password", "postgres://regraft:hunter2@HOST/postgres", /authentication failed/],
  [
    "one in the query",
    "postgres://regraft@HOST/postgres?password=hunter2",
    /authentication failed/,
  ],
  ["one that is not escaped", "postgres://regraft:1/hunter2@HOST/postgres", /percent-encoded/],
  ["a port that is no number", "postgres://regraft:hunter2@127.0.0.1:x/postgres", /must be like/],
  ["another kind of URL", "mysql://regraft:hunter2@HOST/postgres", /must be like/],
])("the password is in no error: %s", async (_, url, message) => {
  const error = await PostgresStore.open(url.replace("HOST", `127.0.0.1:${postgres().port}`)).catch(
    (e) => e,
  );
  expect(error.message).toMatch(message);
  expect(inspect(error, { depth: 9 })).not.toContain("hunter2");
});

describe("notices", () => {
  const presence = (state) => ({ type: "presence", workspace: ID, peer: "p", state });

  test("reach the other relays and not their sender, the longest presence included", async () => {
    const url = await postgres().createDatabase();
    const [a, b] = [await listening(url), await listening(url)];
    await postgres().query(`NOTIFY regraft, 'not JSON'; NOTIFY regraft, '{"notice":1}'`, url);
    const notices = [
      { type: "changed", workspace: ID },
      { type: "file", workspace: ID, hash: sha256("") },
      presence("\0\ud800".repeat(MAX_PRESENCE_LENGTH / 2)),
    ];
    for (const notice of notices) a.store.publish(notice);
    await expect.poll(() => b.heard).toEqual(notices);
    b.store.publish({ type: "roll-call", workspace: ID });
    await expect.poll(() => a.heard).toEqual([{ type: "roll-call", workspace: ID }]);
  });

  test("that pile up shrink to the latest, which is sent before the store closes", async () => {
    const url = await postgres().createDatabase();
    const [sender, { heard }] = [await PostgresStore.open(url), await listening(url)];
    for (let n = 0; n < 1000; n++) sender.publish(presence(String(n)));
    await sender.close();
    await expect.poll(() => heard).toEqual([presence("0"), presence("999")]);
  });

  test("that come while the connection is down are sent once it is back", async () => {
    const url = await postgres().createDatabase();
    const a = await listening(url);
    const [{ pid }] = await postgres().query(
      "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND query ~ '^(LISTEN|SELECT pg_notify)'",
      url,
    );
    const b = await listening(url);
    const changed = { type: "changed", workspace: ID };
    a.store.subscribe(() => a.heard.length === 1 && a.store.publish(changed));
    await postgres().query(`SELECT pg_terminate_backend(${pid})`);
    await expect.poll(() => b.heard).toEqual([changed]);
  });

  test("are said to have a gap when the database restarts, and then flow again", async () => {
    const url = await postgres().createDatabase();
    const [a, b] = [await listening(url), await listening(url)];
    await a.store.createWorkspace(ID, access, 1);
    await postgres().halt("crash");
    const failure = await a.store.ping().catch((error) => error);
    await postgres().resume();
    expect(failure).toBeInstanceOf(Error);
    expect(inspect(failure, { depth: 9 })).not.toContain(postgres().password);

    const gaps = [{ type: "gap" }, { type: "gap" }];
    await expect.poll(() => [a.heard, b.heard]).toEqual([gaps, gaps]);
    a.store.publish(presence(null));
    await expect.poll(() => b.heard).toEqual([...gaps, presence(null)]);
    expect(await b.store.getWorkspace(ID)).toMatchObject({ created: 1 });
  });
});
