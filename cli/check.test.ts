/** `check`, `backup` and `restore` of the built command line, on disks that have faults. */
import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { ROOT } from "../src/crdt/index.js";
import { hashBlob } from "../src/client/index.js";
import { SqliteDatabase } from "../server/storage/sqlite-database.js";
import { SqliteStore } from "../server/storage/sqlite.js";
import { regraft, regraftUnprivileged } from "../server/testing/command-line.js";
import { sharedPostgres } from "../server/testing/shared-postgres.js";
import { contentsOf, ID, sha256 } from "../server/testing/store-samples.js";
import { openClient, temporaryFolder } from "../server/testing/test-relay.js";
import { BACK_ENDS, emptyBackEnd, TestWorkspace } from "../server/testing/test-workspace.js";

const postgres = sharedPostgres();
const file = (name) => ({ kind: "file", name, content: `${sha256(name)} ${name.length}` });

/** A workspace with a folder of files that each hold their own name. */
async function withFiles(kind, names) {
  const backEnd = await emptyBackEnd(kind, postgres);
  const workspace = await TestWorkspace.start(backEnd, { heartbeatMs: 500 });
  const session = await openClient(workspace.link);
  const children = [{ kind: "folder", name: "Docs", children: names.map(file) }];
  const blobs = await Promise.all(names.map((name) => hashBlob(new Blob([name]))));
  await session.files.add(blobs, () =>
    session.doc.change((tx) => tx.put(ROOT, "children", children)),
  );
  await session.saved();
  session.close();
  return { backEnd, workspace, id: workspace.id };
}

async function contentsAt(folder) {
  const store = await SqliteStore.open(folder);
  return contentsOf(store).finally(() => store.close());
}

function setModes(folder, mode) {
  for (const name of ["", ...readdirSync(folder, { recursive: true })]) {
    const path = join(folder, name);
    chmodSync(path, statSync(path).isDirectory() ? mode : mode & 0o666);
  }
}

function makeReadOnly(folder) {
  setModes(folder, 0o555);
  onTestFinished(() => setModes(folder, 0o755));
}

describe.each(BACK_ENDS)("on %s", (kind) => {
  test("check lists damaged, missing and stray bytes, until they are mended", async () => {
    const names = ["good", "altered\u001b[2J", "gone", "never sent"];
    const { backEnd, workspace, id } = await withFiles(kind, names);
    const [, altered, gone, neverSent] = names.map(sha256);
    await backEnd.damage(id, altered, "altered");
    await backEnd.damage(id, gone, "gone");
    await workspace.relay.store.deleteFile(id, neverSent, 1);
    const [, place] = backEnd.flags;
    const stray = kind === "SQLite" ? join(place, "files", id, "stray") : crypto.randomUUID();
    if (kind === "SQLite") {
      mkdirSync(join(stray, ".."), { recursive: true });
      writeFileSync(stray, "x");
    } else await postgres().query(`INSERT INTO regraft.chunks VALUES ('${stray}', 0, 'x')`, place);

    const { code, stdout } = await regraft("check", ...backEnd.flags);
    expect([code, ...stdout.trim().split("\n").sort()]).toEqual([
      1,
      expect.stringMatching(/^Checked 3 files in 1 workspace .*: 4 problems/),
      `damaged  ${id}  ${altered}  "/Docs/altered\\u001b[2J"`,
      ...[
        `missing  ${id}  ${gone}  "/Docs/gone"`,
        `missing  ${id}  ${neverSent}  "/Docs/never sent"`,
      ].sort(),
      expect.stringContaining(stray),
    ]);
    expect((await workspace.relay.store.damagedFiles(id)).size).toBe(2);
    expect((await regraft("check", ...backEnd.flags)).stdout).toMatch(/3 files .*: 4 problems/);

    for (const name of names) await workspace.upload(name);
    if (kind === "SQLite") rmSync(stray);
    else await postgres().query(`DELETE FROM regraft.chunks WHERE content = '${stray}'`, place);
    expect(await regraft("check", ...backEnd.flags)).toMatchObject({ code: 0, stderr: "" });
  });

  test("backup into an empty mount point copies all but a damaged file, and names it", async () => {
    const { backEnd, workspace, id } = await withFiles(kind, ["good", "bad"]);
    const { history } = await workspace.relay.store.getWorkspace(id);
    await backEnd.damage(id, sha256("bad"), "short");
    const mountPoint = temporaryFolder();
    mkdirSync(join(mountPoint, "lost+found"));
    const { ino } = statSync(mountPoint);

    expect(await regraft("backup", mountPoint, ...backEnd.flags)).toEqual({
      code: 1,
      stdout: expect.stringContaining(`Backed up 1 workspace (${history + "good".length} bytes)`),
      stderr: expect.stringContaining(`damaged  ${id}  ${sha256("bad")}  "/Docs/bad"`),
    });
    expect(statSync(mountPoint).ino).toBe(ino);
    expect(readdirSync(mountPoint).sort()).toEqual([
      "files",
      "lost+found",
      "regraft.db",
      "uploads",
    ]);
    const [{ files, changes }] = await contentsAt(mountPoint);
    expect([Object.values(files), changes.length]).toEqual([[sha256("good")], 1]);
    expect([...(await workspace.relay.store.damagedFiles(id)).keys()]).toEqual([sha256("bad")]);
  });
});

test("check names a history that cannot be read, and still checks its files", async () => {
  const { backEnd, id } = await withFiles("SQLite", ["bad"]);
  await backEnd.damage(id, sha256("bad"), "altered");
  const db = new SqliteDatabase(join(backEnd.flags[1], "regraft.db"));
  db.exec("UPDATE changes SET bytes = substr(bytes, 1, length(bytes) - 1)");
  db.close();
  const { code, stdout } = await regraft("check", ...backEnd.flags);
  expect([code, ...stdout.trim().split("\n")]).toEqual([
    1,
    expect.stringContaining(`history  ${id}  `),
    expect.stringContaining(`damaged  ${id}  ${sha256("bad")}`),
    expect.stringContaining("2 problems"),
  ]);
});

describe("a read-only folder", () => {
  const fixture = (name) => new URL(`../fixtures/${name}`, import.meta.url);
  const SOURCES = {
    "a backup": (folder) => cpSync(fixture("sqlite-2"), folder, { recursive: true }),
    "one of schema 1": (folder) => {
      const db = new SqliteDatabase(join(folder, "regraft.db"));
      db.exec(readFileSync(fixture("sqlite-1.sql"), "utf8"));
      db.close();
      mkdirSync(join(folder, "files", ID), { recursive: true });
      writeFileSync(join(folder, "files", ID, sha256("contents")), "contents");
    },
    "a snapshot with a write-ahead log": async (folder) => {
      const { backEnd } = await withFiles("SQLite", ["a", "b"]);
      cpSync(backEnd.flags[1], folder, { recursive: true });
    },
  };

  test.each(Object.keys(SOURCES))("restores whole, if it is %s", async (kind) => {
    const [source, target] = [temporaryFolder(), temporaryFolder()];
    await SOURCES[kind](source);
    makeReadOnly(source);
    chmodSync(target, 0o777);
    expect(await regraftUnprivileged("restore", source, "--data", target)).toMatchObject({
      code: 0,
      stderr: "",
    });
    setModes(source, 0o755);
    const restored = await contentsAt(target);
    expect(restored).toHaveLength(1);
    expect(restored).toEqual(await contentsAt(source));
  });

  test("is named as the reason why a relay cannot start in it", async () => {
    const folder = temporaryFolder();
    makeReadOnly(folder);
    const data = join(folder, "new", "data");
    expect(await regraftUnprivileged("serve", "--port", "0", "--data", data)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`${folder} is read-only for this user. Change its owner`),
    });
  });
});
