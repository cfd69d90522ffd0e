/** The contract of the Store port, which every back end passes. */
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Random } from "../../src/crdt/testing/random.js";
import { replaceLink } from "../access.js";
import { sharedPostgres } from "../testing/shared-postgres.js";
import {
  access,
  contentsOf,
  entry,
  ID,
  OTHER_ID,
  putFile,
  readFile,
  sha256,
} from "../testing/store-samples.js";
import { temporaryFolder } from "../testing/test-relay.js";
import { copyStore } from "./copy.js";
import { PostgresStore } from "./postgres/postgres.js";
import { SqliteDatabase } from "./sqlite-database.js";
import { openDatabase } from "./sqlite-schema.js";
import { SqliteStore } from "./sqlite.js";

const postgres = sharedPostgres();

/** Each makes an empty place for a store, and can say how many file bytes are really there. */
const PLACES = {
  async SQLite() {
    const folder = temporaryFolder();
    const inTable = () => {
      const db = new SqliteDatabase(join(folder, "regraft.db"));
      const { bytes } = db.get("SELECT total(length(bytes)) AS bytes FROM small_files");
      db.close();
      return bytes;
    };
    const bytesHeld = async () =>
      ["files", "uploads"]
        .flatMap((part) =>
          readdirSync(join(folder, part), { recursive: true }).map((path) =>
            join(folder, part, path),
          ),
        )
        .map((path) => statSync(path))
        .reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), inTable());
    return { open: () => SqliteStore.open(folder), bytesHeld };
  },
  async PostgreSQL() {
    const url = await postgres().createDatabase();
    const select = "SELECT sum(length(bytes)) FROM regraft.chunks";
    const bytesHeld = async () => Number((await postgres().query(select, url))[0].sum);
    return { open: () => PostgresStore.open(url), bytesHeld };
  },
};

const at = (head) => ({ head, access });
const random = new Random(1);
const large = Buffer.from(Array.from({ length: 700_000 }, () => random.below(256)));

describe.each(Object.keys(PLACES))("%s", (backEnd) => {
  async function empty(kind = backEnd) {
    const place = await PLACES[kind]();
    const open = async () => {
      const store = await place.open();
      onTestFinished(() => store.close());
      return store;
    };
    return { ...place, open, store: await open() };
  }

  async function withWorkspace() {
    const place = await empty();
    await place.store.createWorkspace(ID, access, 2e12);
    return place;
  }

  test("keeps workspaces, and lists the oldest first", async () => {
    const { store } = await withWorkspace();
    expect([await store.getWorkspace(OTHER_ID), await store.getInventory(OTHER_ID)]).toEqual([
      undefined,
      undefined,
    ]);
    await store.createWorkspace(OTHER_ID, access, 1);
    const blank = { access, head: 0, history: 0, storage: 0 };
    expect(await store.listWorkspaces()).toEqual([
      { ...blank, id: OTHER_ID, created: 1 },
      { ...blank, id: ID, created: 2e12 },
    ]);
    await expect(store.createWorkspace(ID, access, 3)).rejects.toThrow();
    await expect(store.ping()).resolves.toBeUndefined();
  });

  test("updates keys one writer at a time, and not at all if the update throws", async () => {
    const { store, open } = await withWorkspace();
    const stores = [store, await open()];
    const grow = (now) => ({ ...now, nextOwner: `${now.nextOwner ?? ""}x` });
    await Promise.all(Array.from({ length: 8 }, (_, n) => stores[n % 2].updateAccess(ID, grow)));
    const refusal = new Error("no");
    const refuse = () => {
      throw refusal;
    };
    await expect(store.updateAccess(ID, refuse)).rejects.toBe(refusal);
    expect((await store.getWorkspace(ID)).access.nextOwner).toBe("xxxxxxxx");
    expect(await store.updateAccess(OTHER_ID, grow)).toBe(false);
  });

  test("gives back any stretch of the log, whatever its actors and bytes are", async () => {
    const { store, open } = await withWorkspace();
    const actors = ["", "\0", "\ud800", "__proto__", '"{,}\\', "報告", "\u0001".repeat(256)];
    const entries = [...actors.map((actor) => entry(actor, 1)), entry("large", 2 ** 31 - 1, large)];
    expect(await store.append(ID, at(0), entries.slice(0, 3))).toBe(0);
    expect(await store.append(ID, at(3), entries.slice(3))).toBe(3);

    const reader = await open();
    const summaries = entries.map(({ actor, seq, fingerprint, size }) => ({
      actor,
      seq,
      fingerprint,
      size,
    }));
    expect(await reader.readSummaries(ID, 0, 99)).toEqual(summaries);
    expect(await reader.readSummaries(ID, 2, 4)).toEqual(summaries.slice(2, 4));
    expect((await reader.readChanges(ID, 1, 8)).map(sha256)).toEqual(
      entries.slice(1).map(({ bytes }) => sha256(bytes)),
    );
    const history = entries.reduce((sum, { size }) => sum + size, 0);
    expect(await reader.getWorkspace(ID)).toMatchObject({ head: 8, history });
    expect(await reader.readChanges(OTHER_ID, 0, 8)).toEqual([]);
  });

  test("lets writers who are behind append, each whole and with no gaps", async () => {
    const { store, open } = await withWorkspace();
    const stores = [store, await open()];
    const actors = [..."abcdefgh"];
    const afters = await Promise.all(
      actors.map((actor, n) => stores[n % 2].append(ID, at(0), [entry(actor, 1), entry(actor, 2)])),
    );
    expect(afters.toSorted((a, b) => a - b)).toEqual([0, 2, 4, 6, 8, 10, 12, 14]);
    const log = (await store.readChanges(ID, 0, 16)).map(String);
    expect(afters.map((after) => log.slice(after, after + 2))).toEqual(
      actors.map((a) => [`${a} 1`, `${a} 2`]),
    );
  });

  test("takes one of two changes with one name, and nothing else of the loser's", async () => {
    const { store, open } = await withWorkspace();
    const afters = await Promise.all(
      [store, await open()].map((each, n) =>
        each.append(ID, at(0), [entry(`own ${n}`, 1), entry("a", 1)]),
      ),
    );
    expect(afters.toSorted()).toEqual([0, undefined]);
    expect(await store.getWorkspace(ID)).toMatchObject({ head: 2, history: 10 });
    expect(await store.readChanges(ID, 0, 9)).toHaveLength(2);
  });

  test("appends nothing to a shorter log, a missing workspace or under replaced keys", async () => {
    const { store } = await withWorkspace();
    const entries = [entry("a", 1)];
    expect(await store.append(ID, at(1), entries)).toBeUndefined();
    expect(await store.append(OTHER_ID, at(0), entries)).toBeUndefined();
    await store.updateAccess(ID, (now) => replaceLink(now, "edit"));
    expect(await store.append(ID, at(0), entries)).toBeUndefined();
    expect(await store.append(ID, await store.getWorkspace(ID), entries)).toBe(0);
  });

  test("gives back any range of a file, and keeps an empty one", async () => {
    const { store } = await withWorkspace();
    expect([await putFile(store, large), await putFile(store, "")]).toEqual(["stored", "stored"]);
    const edges = [0, 1, 2 ** 18 - 1, 2 ** 18, 2 ** 19 + 1, large.length];
    for (const [n, start] of edges.entries()) {
      for (const end of edges.slice(n)) {
        expect(sha256(await readFile(store, sha256(large), start, end))).toBe(
          sha256(large.subarray(start, end)),
        );
      }
    }
    expect(await store.fileSizes(ID, [sha256(""), sha256("absent")])).toEqual(
      new Map([[sha256(""), 0]]),
    );
    expect(await store.fileSizes(OTHER_ID, [sha256(large)])).toEqual(new Map());
    expect(await store.getInventory(ID)).toEqual({
      workspace: await store.getWorkspace(ID),
      files: new Map([
        [sha256(large), large.length],
        [sha256(""), 0],
      ]),
    });
  });

  test("counts a file once, and keeps none that does not fit or has no workspace", async () => {
    const { store, bytesHeld } = await withWorkspace();
    const put = (text) => putFile(store, text, { maxStorage: 9 });
    expect(await Promise.all([put("same"), put("same")])).toEqual(["stored", "stored"]);
    expect((await Promise.all([put("left"), put("rite")])).sort()).toEqual(["no-room", "stored"]);
    expect(await putFile(store, "stray", { id: OTHER_ID })).toBe("no-workspace");
    expect([(await store.getWorkspace(ID)).storage, await bytesHeld()]).toEqual([8, 8]);
  });

  test("keeps small files all together or not at all, and gives them back", async () => {
    const { store, bytesHeld } = await withWorkspace();
    const small = (...texts) => new Map(texts.map((text) => [sha256(text), Buffer.from(text)]));
    await putFile(store, "one");
    const puts = [small("one", "two", ""), small("two")].map((all) => store.putFiles(ID, all, 9));
    expect(await Promise.all(puts)).toEqual(["stored", "stored"]);
    expect(await store.putFiles(ID, small("one", "six", "ten"), 9)).toBe("no-room");
    expect(await store.putFiles(OTHER_ID, small("six"), 9)).toBe("no-workspace");

    const hashes = ["one", "two", "", "six"].map(sha256);
    expect(await store.readFiles(ID, hashes)).toEqual(small("one", "two", ""));
    expect(await store.readFiles(OTHER_ID, hashes)).toEqual(small());
    expect(String(await readFile(store, sha256("two"), 1, 3))).toBe("wo");
    expect((await store.getWorkspace(ID)).storage).toBe(6);

    await store.deleteFile(ID, sha256("two"), 0);
    expect(await store.readFiles(ID, hashes)).toEqual(small("one", ""));
    expect(await bytesHeld()).toBe(3);
  });

  test("keeps nothing of an upload that fails", async () => {
    const { store, bytesHeld } = await withWorkspace();
    const failure = new Error("cut short");
    async function* failing() {
      yield large;
      throw failure;
    }
    await expect(store.putFile(ID, sha256(large), failing(), Infinity)).rejects.toBe(failure);
    expect([(await store.getInventory(ID)).files.size, await bytesHeld()]).toEqual([0, 0]);
  });

  test("sweeps away an abandoned upload, and neither a recent one nor a file", async () => {
    const { store, bytesHeld } = await withWorkspace();
    await putFile(store, "kept");
    let wake;
    async function* stalling() {
      yield large;
      await new Promise((resolve) => (wake = resolve));
    }
    const upload = store.putFile(ID, sha256(large), stalling(), Infinity);
    await expect.poll(() => wake).toBeDefined();
    await store.sweep(3_600_000);
    expect(await bytesHeld()).toBeGreaterThan(500_000);
    await expect.poll(() => store.sweep(0).then(bytesHeld)).toBe(4);

    wake();
    await expect(upload).rejects.toThrow();
    expect([(await store.getWorkspace(ID)).storage, await bytesHeld()]).toEqual([4, 4]);
  });

  test("holds scratch bundles apart by workspace, until they are dropped or swept", async () => {
    const { store } = await withWorkspace();
    const { scratch } = store;
    const read = async (...at) => (await scratch.get(...at))?.toString();
    await scratch.put(ID, "a", 0, Buffer.from("old"));
    await scratch.put(ID, "a", 0, Buffer.from("new"));
    await scratch.put(ID, "b-1", 7, Buffer.from("seventh"));
    await store.sweep(3_600_000);
    expect(Object.fromEntries(await scratch.list(ID))).toEqual({ a: [0], "b-1": [7] });
    expect([await read(ID, "a", 0), await read(ID, "a", 1)]).toEqual(["new", undefined]);
    expect(await read(OTHER_ID, "a", 0)).toBeUndefined();
    expect((await scratch.list(OTHER_ID)).size).toBe(0);

    await scratch.drop(ID, "a");
    expect([...(await scratch.list(ID)).keys()]).toEqual(["b-1"]);
    await expect.poll(() => store.sweep(0).then(() => scratch.list(ID))).toEqual(new Map());
  });

  test("deletes a file's bytes, but only at the head that the deleter saw", async () => {
    const { store, bytesHeld } = await withWorkspace();
    await putFile(store, large);
    await store.append(ID, at(0), [entry("a", 1)]);
    expect([await store.deleteFile(ID, sha256(large), 0), await bytesHeld()]).toEqual([
      false,
      large.length,
    ]);
    expect([await store.deleteFile(ID, sha256(large), 1), await bytesHeld()]).toEqual([true, 0]);
    expect(await store.deleteFile(ID, sha256(large), 1)).toBe(true);
    expect((await store.getWorkspace(ID)).storage).toBe(0);
    await expect(readFile(store, sha256(large), 0, 1)).rejects.toThrow();
  });

  test("deletes a workspace with its log and files, and nothing of another's", async () => {
    const { store, bytesHeld } = await withWorkspace();
    await store.createWorkspace(OTHER_ID, access, 1);
    for (const id of [ID, OTHER_ID]) {
      await putFile(store, "both", { id });
      await store.append(id, at(0), [entry("a", 1)]);
    }
    const [other] = await contentsOf(store);
    await store.deleteWorkspace(ID);
    expect([await contentsOf(store), await bytesHeld()]).toEqual([[other], 4]);
    expect(await store.readChanges(ID, 0, 1)).toEqual([]);
  });

  describe("as the target of a copy", () => {
    async function stores() {
      const { store: source } = await empty(Object.keys(PLACES).find((kind) => kind !== backEnd));
      await source.createWorkspace(ID, access, 1);
      await source.append(ID, at(0), [entry("a", 1), entry("\ud800", 1)]);
      for (const content of ["first", "second", ""]) await putFile(source, content);
      return { source, target: (await empty()).store };
    }

    /** Runs `meanwhile` just before the store's nth call of `method`. */
    function before(store, method, nth, meanwhile) {
      const original = store[method].bind(store);
      vi.spyOn(store, method).mockImplementation(async (...args) => {
        if (--nth === 0) await meanwhile();
        return original(...args);
      });
    }

    test("ends equal to the other back end, with a log of many pages", async () => {
      const { source, target } = await stores();
      const entries = Array.from({ length: 10_010 }, (_, n) =>
        entry("b", n + 1, n < 7 ? large : undefined),
      );
      await source.append(ID, at(2), entries);
      await source.createWorkspace(OTHER_ID, access, 2);
      expect((await copyStore(source, target)).copied).toHaveLength(2);
      expect(await contentsOf(target)).toEqual(await contentsOf(source));
    });

    test("gets one instant, although the source is added to", async () => {
      const { source, target } = await stores();
      const instant = await contentsOf(source);
      before(target, "putFile", 2, async () => {
        await putFile(source, "later");
        await source.append(ID, at(2), [entry("a", 2)]);
      });
      await copyStore(source, target);
      expect(await contentsOf(target)).toEqual(instant);
      expect(await contentsOf(source)).not.toEqual(instant);
    });

    test("gets a later instant, if files are deleted under it", async () => {
      const { source, target } = await stores();
      before(target, "putFile", 2, async () => {
        await source.append(ID, at(2), [entry("a", 2)]);
        for (const text of ["first", "second", ""]) await source.deleteFile(ID, sha256(text), 3);
      });
      await copyStore(source, target);
      expect(await contentsOf(target)).toEqual(await contentsOf(source));
    });

    test("gets nothing of a workspace that is deleted under it", async () => {
      const { source, target } = await stores();
      before(source, "readChanges", 1, () => source.deleteWorkspace(ID));
      await copyStore(source, target);
      expect(await contentsOf(target)).toEqual([]);
    });

    test("opens to nobody after a failure, is finished by a rerun, and is then left alone", async () => {
      const { source, target } = await stores();
      before(target, "append", 1, () => Promise.reject(new Error("disk full")));
      await expect(copyStore(source, target)).rejects.toThrow("disk full");
      expect((await target.getWorkspace(ID)).access.grants).toEqual([]);
      await copyStore(source, target);
      expect(await contentsOf(target)).toEqual(await contentsOf(source));

      await target.append(ID, at(2), [entry("a", 2)]);
      expect(await copyStore(source, target)).toMatchObject({ copied: [], present: [{ head: 3 }] });
    });

    test("gets all but a file whose bytes have gone bad", async () => {
      const { source, target } = await stores();
      await source.putFile(ID, sha256("good"), [Buffer.from("evil")], Infinity);
      const { damaged } = await copyStore(source, target);
      expect(damaged).toEqual([{ workspace: ID, hash: sha256("good"), size: 4, kind: "damaged" }]);
      expect([...(await target.getInventory(ID)).files.keys()].sort()).toEqual(
        ["first", "second", ""].map(sha256).sort(),
      );
    });
  });
});

test("SQLite keeps no trace of small files that were deleted, and gives their room back", async () => {
  const folder = temporaryFolder();
  const store = await SqliteStore.open(folder);
  onTestFinished(() => store.close());
  await store.createWorkspace(ID, access, 1);
  const texts = ["first secret", "second secret".repeat(20_000)];
  await store.putFiles(
    ID,
    new Map(texts.map((text) => [sha256(text), Buffer.from(text)])),
    Infinity,
  );
  const onDisk = () =>
    ["", "-wal"].map((end) => readFileSync(join(folder, `regraft.db${end}`))).join();

  expect(onDisk()).toContain("first secret");
  await store.deleteFile(ID, sha256(texts[0]), 0);
  expect(onDisk()).not.toContain("first secret");
  await store.deleteWorkspace(ID);
  expect(onDisk()).not.toContain("secret");
  expect(onDisk().length).toBeLessThan(100_000);
});

test("SQLite erases a file without waiting for another program's read, and purges it later", async () => {
  const folder = temporaryFolder();
  const store = await SqliteStore.open(folder);
  onTestFinished(() => store.close());
  await store.createWorkspace(ID, access, 1);
  await store.putFiles(ID, new Map([[sha256("secret"), Buffer.from("secret")]]), Infinity);
  const reader = new SqliteDatabase(join(folder, "regraft.db"));
  onTestFinished(() => reader.close());
  reader.exec("BEGIN; SELECT * FROM files");

  // With a busy timeout, a checkpoint would block the whole relay for that long.
  const get = SqliteDatabase.prototype.get;
  const timeouts = new Set();
  const spy = vi.spyOn(SqliteDatabase.prototype, "get").mockImplementation(function (
    sql,
    ...values
  ) {
    if (sql.includes("wal_checkpoint")) timeouts.add(get.call(this, "PRAGMA busy_timeout").timeout);
    return get.call(this, sql, ...values);
  });
  onTestFinished(() => spy.mockRestore());
  expect(await store.deleteFile(ID, sha256("secret"), 0)).toBe(true);
  expect([...timeouts]).toEqual([0]);

  const log = () => readFileSync(join(folder, "regraft.db-wal"), "latin1");
  expect(log()).toContain("secret");
  reader.exec("COMMIT");
  await expect.poll(log).toBe("");
  expect(readFileSync(join(folder, "regraft.db"), "latin1")).not.toContain("secret");
});

test("SQLite flushes every commit, on macOS past the drive's cache", () => {
  const db = openDatabase(join(temporaryFolder(), "regraft.db"));
  onTestFinished(() => db.close());
  expect({ ...db.get("PRAGMA synchronous"), ...db.get("PRAGMA fullfsync") }).toEqual({
    synchronous: 2,
    fullfsync: 1,
  });
});
