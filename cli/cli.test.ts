/** The built command line, as a child process. `npm run build:server` builds it. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { ROOT } from "../src/crdt/index.js";
import { connect, createWorkspace, hashBlob } from "../src/client/index.js";
import { parseLink } from "../src/protocol/link.js";
import { SqliteDatabase } from "../server/storage/sqlite-database.js";
import { CLI, regraft } from "../server/testing/command-line.js";
import { FaultyNetwork } from "../server/testing/faulty-network.js";
import { RawClient } from "../server/testing/raw-client.js";
import { ServerProcess } from "../server/testing/server-process.js";
import { sharedPostgres } from "../server/testing/shared-postgres.js";
import { openClient, temporaryFolder, TestRelay } from "../server/testing/test-relay.js";

const postgres = sharedPostgres();

const STORES = {
  SQLite: async () => ["--data", temporaryFolder()],
  PostgreSQL: async () => ["--database", await postgres().createDatabase()],
};

async function serve(args, env?) {
  const relay = await ServerProcess.start(CLI, ["serve", "--port", "0", ...args], { env });
  onTestFinished(() => relay.stop("SIGKILL"));
  return relay;
}

const by = (relay, link) => link.replace(/^http:\/\/[^/]+/, relay.url);
const put = (session, key, value) => session.doc.change((tx) => tx.put(ROOT, key, value));

/** A new workspace with one file, saved. */
async function seed(relay) {
  const link = await createWorkspace(relay.url);
  const session = await openClient(link);
  const file = await hashBlob(new Blob(["contents"]));
  await session.files.add([file], () => put(session, "file", file.hash));
  await session.saved();
  return { link, session };
}

async function expectSeed(link) {
  const session = await openClient(link);
  expect(await (await session.files.read(session.doc.value(ROOT, "file"))).text()).toBe("contents");
  return session;
}

describe.each(Object.keys(STORES))("on %s", (backEnd) => {
  test("it prints its URL, reports on itself, and stops cleanly on SIGTERM", async () => {
    const relay = await serve(await STORES[backEnd]());
    expect(relay.stdout).toMatch(/^Regraft is at http:\/\/127\.0\.0\.1:[1-9]\d+\n$/);
    const { link } = await seed(relay);
    const client = await RawClient.join(link);
    expect(await (await fetch(`${relay.url}/healthz`)).text()).toBe("ok\n");
    const metrics = await (await fetch(`${relay.url}/metrics`)).text();
    expect(metrics).toMatch(/^regraft_changes_committed_total 1$/m);
    expect(metrics).toMatch(/^regraft_connections 2$/m);

    expect(await relay.stop("SIGTERM")).toBe(0);
    expect(await client.next("goodbye")).toMatchObject({ code: "unavailable" });
    const log = relay.stderr
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).msg);
    expect(log).toEqual(["started", "made a workspace", "stopped"]);
    expect(relay.stderr).not.toContain(parseLink(link).key);
    if (backEnd === "PostgreSQL") expect(relay.stderr).not.toContain(postgres().password);
  });

  test("what it has just acknowledged survives SIGKILL", async () => {
    const store = await STORES[backEnd]();
    const relay = await serve(store);
    const { link, session } = await seed(relay);
    put(session, "last", 1);
    await session.saved();
    const killed = relay.stop("SIGKILL");
    // Or it would send everything again.
    session.close();
    await killed;
    expect((await expectSeed(by(await serve(store), link))).doc.value(ROOT, "last")).toBe(1);
  });

  test("beside it, the operator lists workspaces and replaces an owner link", async () => {
    const store = await STORES[backEnd]();
    const relay = await serve(store);
    const { link, session } = await seed(relay);
    const { workspace } = parseLink(link);
    const { edit } = await session.api.links();
    expect((await regraft("workspaces", ...store)).stdout).toMatch(
      new RegExp(`^${workspace} .* 1 .* 8 bytes$`, "m"),
    );
    expect(JSON.parse((await regraft("workspaces", "--json", ...store)).stdout)).toMatchObject([
      { id: workspace, changes: 1, fileBytes: 8 },
    ]);

    const { stdout } = await regraft("owner-link", workspace, "--public-url", relay.url, ...store);
    await expect(connect(link)).rejects.toMatchObject({ code: "no-access" });
    await expect.poll(() => session.status.refusal?.code).toBe("no-access");
    expect((await openClient(stdout.trim())).status.right).toBe("owner");
    expect((await openClient(edit)).status.right).toBe("edit");
  });

  test("a backup made while it serves restores that time: its edits, links and workspaces", async () => {
    const store = await STORES[backEnd]();
    const relay = await serve(store);
    const { link, session } = await seed(relay);
    const { edit: replacedLater } = await session.api.links();
    const backup = join(temporaryFolder(), "backup");
    const backingUp = regraft("backup", backup, ...store);
    let [edits, isDone] = [0, false];
    void backingUp.then(() => (isDone = true));
    while (!isDone) {
      put(session, "edits", ++edits);
      await session.saved();
    }
    expect(await backingUp).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Backed up 1 workspace /),
    });
    await session.api.replaceKey("edit");
    const [{ edit: issuedLater }, madeLater] = [
      await session.api.links(),
      await createWorkspace(relay.url),
    ];

    const fresh = await STORES[backEnd]();
    expect(await regraft("restore", backup, ...fresh)).toMatchObject({ code: 0, stderr: "" });
    const restored = await serve(fresh);
    const { doc } = await expectSeed(by(restored, link));
    expect(doc.version()).toEqual({ [session.doc.actor]: 1 + doc.value(ROOT, "edits") });
    expect((await openClient(by(restored, replacedLater))).status.right).toBe("edit");
    for (const gone of [issuedLater, madeLater]) {
      await expect(connect(by(restored, gone))).rejects.toMatchObject({ code: "no-access" });
    }
  });
});

test("a person at a terminal reads the URL first, then where the data is, and no JSON", async () => {
  const folder = temporaryFolder();
  const asTerminal = "data:text/javascript,process.stdout.isTTY=process.stderr.isTTY=true";
  const args = ["serve", "--port", "0", "--data", folder];
  const relay = await ServerProcess.start(CLI, args, { nodeFlags: ["--import", asTerminal] });
  onTestFinished(() => relay.stop("SIGKILL"));
  await createWorkspace(relay.url);
  await relay.stop();
  expect(relay.stdout).toBe(
    `Regraft is at ${relay.url}\nIts data is in the folder ${folder}\nPress Ctrl+C to stop it.\n`,
  );
  expect(relay.stderr).toMatch(
    /^[\d:]{8} info: made a workspace .*\n.* stopped signal="SIGTERM"\n$/,
  );
});

test("a relay that has stopped leaves its database whole, in one file", async () => {
  const folder = temporaryFolder();
  const relay = await serve(["--data", folder]);
  await seed(relay);
  await relay.stop();
  expect(readdirSync(folder).filter((name) => name.startsWith("regraft"))).toEqual(["regraft.db"]);
});

test("a data folder moves to PostgreSQL, and a client that stayed open carries on", async () => {
  const [folder, DATABASE_URL] = [temporaryFolder(), await postgres().createDatabase()];
  const old = await serve(["--data", folder]);
  const network = await FaultyNetwork.to(old.url);
  onTestFinished(() => network.close());
  const { link, session } = await seed(network);
  await old.stop();
  put(session, "meanwhile", 1);

  expect(await regraft("restore", folder, "--database", DATABASE_URL)).toMatchObject({ code: 0 });
  const moved = await serve([], { DATABASE_URL });
  await expectSeed(by(moved, link));
  network.leadTo(moved.url);
  await session.saved();
  expect((await openClient(by(moved, link))).doc.value(ROOT, "meanwhile")).toBe(1);
});

describe("one clear line, and a failing status, for", () => {
  async function expectLine(args, message) {
    const result = await regraft(...args);
    expect(result).toEqual({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(/^regraft: .+\n$/),
    });
    expect(result.stderr).toMatch(message);
    return result.stderr;
  }

  test("a port in use", async () => {
    const { port } = new URL((await TestRelay.start()).url);
    await expectLine(
      ["serve", "--port", port, "--data", temporaryFolder()],
      `Port ${port} is in use`,
    );
  });

  test("a second relay on one folder", async () => {
    const folder = temporaryFolder();
    await serve(["--data", folder]);
    await expectLine(
      ["serve", "--port", "0", "--data", folder],
      /Another relay is using .* Stop it/,
    );
  });

  test("a folder that cannot be written", async () => {
    // Permissions do not stop root, and a file in the way stops everyone.
    const file = join(temporaryFolder(), "file");
    writeFileSync(file, "");
    await expectLine(
      ["serve", "--port", "0", "--data", join(file, "data")],
      /Cannot use the data folder/,
    );
  });

  test("a database that cannot be reached", async () => {
    const url = await postgres().createDatabase();
    await postgres().halt();
    onTestFinished(() => postgres().resume());
    const line = await expectLine(
      ["serve", "--port", "0", "--database", url],
      /Cannot use the database 127.*ECONNREFUSED/,
    );
    expect(line).not.toContain(postgres().password);
  });

  test("a data folder from a newer Regraft, which is left untouched", async () => {
    const folder = temporaryFolder();
    const path = join(folder, "regraft.db");
    const db = new SqliteDatabase(path);
    db.exec("PRAGMA user_version = 99");
    db.close();
    const before = readFileSync(path);
    await expectLine(["serve", "--port", "0", "--data", folder], /has schema 99/);
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(readdirSync(folder)).toEqual(["regraft.db"]);
  });

  test("a backup of a folder that is not there, or over another", async () => {
    const [absent, taken] = [join(temporaryFolder(), "absent"), temporaryFolder()];
    await expectLine(["backup", taken, "--data", absent], /not a Regraft data folder/);
    writeFileSync(join(taken, "precious"), "");
    await expectLine(["backup", taken, "--data", (await TestRelay.start()).folder], /is not empty/);
    expect([existsSync(absent), readdirSync(taken)]).toEqual([false, ["precious"]]);
  });

  test("an owner link to a workspace that is not there", async () => {
    await expectLine(
      ["owner-link", "0123", "--data", (await TestRelay.start()).folder],
      /No workspace/,
    );
  });
});
