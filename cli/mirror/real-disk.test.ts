/** What people and their programs do to a folder between two runs. */
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { regraft, regraftUnprivileged } from "../../server/testing/command-line.js";
import { temporaryFolder } from "../../server/testing/test-relay.js";
import { parseLink } from "../../src/protocol/link.js";
import { mirroredTwice, RealFolder, syncAll } from "./testing/real-folder.js";

const numbered = (count, folder) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`${folder}/${at}`, `text ${at}`]));

/** Syncs `a` and then `b`, and waits until the page has all of it. */
async function spread({ a, b, page }) {
  const said = await syncAll(a, b);
  page.createFolder(`/${page.doc.actor}`);
  page.remove(`/${page.doc.actor}`);
  await page.saved();
  return said;
}

test("an item stays itself through saves, renames and copies", async () => {
  const files = { temp: "1", backup: "2", edited: "3", "FOO.txt": "4", copied: "5", "A/B/f": "6" };
  const scene = await mirroredTwice(files);
  const { a, b, page } = scene;
  const ids = (...paths) => paths.map((path) => page.find(`/${path}`)?.id);
  const before = ids("temp", "backup", "edited", "FOO.txt", "copied", "A", "A/B");

  a.write({ ".temp.x7Fq": "saved" }).move(".temp.x7Fq", "temp");
  a.move("backup", "backup~").write({ backup: "saved too" });
  a.write({ edited: "and renamed" }).move("edited", "renamed");
  a.move("FOO.txt", "foo.txt");
  a.write({ copy: "5" }).remove("copied");
  a.move("A/B", "B").move("A", "B/A");
  await spread(scene);

  expect(ids("temp", "backup", "renamed", "foo.txt", "copy", "B/A", "B")).toEqual(before);
  expect(b.read()).toEqual({
    ...{ temp: "saved", backup: "saved too", renamed: "and renamed", "foo.txt": "4" },
    ...{ copy: "5", "B/f": "6", "B/A/": "" },
  });
});

test("a new folder that gets a deleted one's inode is a new folder", async () => {
  const scene = await mirroredTwice({ "old/f": "f" });
  const { id } = scene.page.find("/old");
  scene.a.remove("old").write({ "new/g": "g" });
  await spread(scene);
  expect(scene.page.find("/new").id).not.toBe(id);
  expect(scene.b.read()).toEqual({ "new/g": "g" });
});

test("new bytes with the old size and time are noticed, and a touch makes no change", async () => {
  const { a, b } = await mirroredTwice({ f: "old", g: "g" });
  const { atime, mtime } = fs.statSync(a.at("f"));
  fs.utimesSync(a.write({ f: "new" }).at("f"), atime, mtime);
  fs.utimesSync(a.at("g"), 1000, 1000);
  expect(await syncAll(a)).toEqual(["Sent the changes to “f”.", "Up to date, with 2 files."]);
  await syncAll(b);
  expect(b.read()).toEqual({ f: "new", g: "g" });
});

test("times and the executable bit arrive, and a move keeps the inode", async () => {
  const { a, b, page } = await mirroredTwice({ "d/": "" });
  fs.utimesSync(a.write({ run: "#!/bin/sh" }).at("run"), 1e9, 1e9);
  await syncAll(a, b);
  const { ino, mtimeMs, mode } = fs.statSync(b.at("run"));
  expect([Math.floor(mtimeMs), mode & 0o111]).toEqual([1e12, 0]);

  fs.chmodSync(a.at("run"), 0o755);
  await syncAll(a);
  await expect.poll(() => page.find("/run")).toMatchObject({ modified: 1e12, executable: true });
  page.move("/run", "/d");
  await page.saved();
  await syncAll(b);
  const after = fs.statSync(b.at("d/run"));
  expect([after.ino, after.mode & 0o100]).toEqual([ino, 0o100]);
});

test("names that differ in case or in Unicode form are different items", async () => {
  const { a, b } = await mirroredTwice();
  const files = { Test: "1", test: "2", é: "3", ["é".normalize("NFD")]: "4" };
  await syncAll(a.write(files), b);
  expect(b.read()).toEqual(files);
});

test("a name that the disk cannot hold is changed here alone, and .git is never written", async () => {
  const { a, page } = await mirroredTwice({
    f: "f",
    g: "g",
    ".git/config": "x",
    "d/.regraft": "x",
  });
  page.rename("/f", "../up");
  page.rename("/g", "..");
  await page.saved();
  await syncAll(a);
  const [safeName] = Object.entries(a.read()).find(([, text]) => text === "f");
  expect(Object.values(a.read()).sort()).toEqual(["", "f", "g"]);
  expect(fs.readdirSync(dirname(a.path))).toEqual(["mirror"]);

  await syncAll(a.write({ [safeName]: "edited" }));
  const [{ id }] = page.list("/").filter(({ name }) => name === "../up");
  await expect.poll(async () => (await page.readFile(id)).text()).toBe("edited");
});

test("symbolic links are never followed, to read or to write", async () => {
  const { a, b, page } = await mirroredTwice({ "gone/f": "f", "kept/f": "f" });
  const outside = new RealFolder(undefined, temporaryFolder()).write({ f: "f", secret: "s" });
  for (const name of ["gone", "kept"]) fs.symlinkSync(outside.path, a.remove(name).at(name));
  page.remove("/gone");
  await page.writeFile("/kept/new", "new");
  await page.saved();

  expect(await a.sync()).toContain(
    "Cannot write “kept”: a symbolic link or a special file has its name here.",
  );
  await syncAll(b);
  expect(outside.read()).toEqual({ f: "f", secret: "s" });
  expect(b.read()).toEqual({ "kept/f": "f", "kept/new": "new" });
});

test("a folder that cannot be read is reported, and not deleted", async () => {
  const { b, link } = await mirroredTwice({ "d/f": "f" });
  const shared = temporaryFolder();
  fs.chmodSync(shared, 0o777);
  const sync = () => regraftUnprivileged("sync", join(shared, "a"), link, "--once");
  expect((await sync()).code).toBe(0);
  fs.chmodSync(join(shared, "a/d"), 0);
  const { code, stderr } = await sync();
  fs.chmodSync(join(shared, "a/d"), 0o755);

  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining("Cannot read “d”: permission denied."),
  ]);
  await syncAll(b);
  expect(b.read()).toEqual({ "d/f": "f" });
});

test("litter is ignored, and so is what .regraftignore names", async () => {
  const { a, b } = await mirroredTwice();
  const kept = { ".regraftignore": "build/\n*.log\n!keep.log\n", "keep.log": "k", "src/f": "f" };
  const litter = [".git/HEAD", "src/.DS_Store", "Thumbs.db", "src/.f.swp", "~$a.docx", ".~lock.a#"];
  for (const path of [...litter, "src/build/out", "a.log"]) a.write({ [path]: "x" });
  await syncAll(a.write(kept), b);
  expect(b.read()).toEqual(kept);
});

test("ignoring a file leaves it in the workspace, and it comes back when that ends", async () => {
  const { a, b, page } = await mirroredTwice({ f: "f" });
  await syncAll(a.write({ ".regraftignore": "f\n" }));
  await syncAll(a.remove("f"), b);
  expect([b.read().f, page.find("/f").kind]).toEqual(["f", "file"]);
  await syncAll(a.remove(".regraftignore"));
  expect(a.read()).toEqual({ f: "f" });
});

test("ignored files stay when someone deletes their folder", async () => {
  const { a, b } = await mirroredTwice({ "d/f": "f" });
  a.write({ "d/.git/HEAD": "mine" });
  await syncAll(b.remove("d"), a, b);
  expect([a.read(), b.read()]).toEqual([{ "d/.git/HEAD": "mine" }, {}]);
});

test("when most files vanish it stops, unless they were moved or it is told what to do", async () => {
  const files = numbered(120, "d");
  const { a, b } = await mirroredTwice(files);
  fs.cpSync(a.at("d"), a.at("e"), { recursive: true });
  expect(await syncAll(a.remove("d"))).toContain("Moved “d/” to “e/” in the workspace.");

  expect((await a.remove("e").sync()).at(-1)).toMatch(/^Error: 120 files of 120 have vanished/);
  await a.sync({ fetchMissing: true });
  await syncAll(b);
  for (const it of [a, b]) expect(it.read()).toEqual(numbered(120, "e"));

  expect(await a.remove("e").sync({ allowMassDelete: true })).toContain(
    "Moved “e/”, with 120 files, to the workspace's trash.",
  );
  await syncAll(b);
  expect(b.read()).toEqual({});
});

test("a copy of a mirror with its state is a replica of its own", async () => {
  const { a } = await mirroredTwice({ f: "1\n2\n3\n", "d/g": "g" });
  const copy = new RealFolder();
  fs.cpSync(a.path, copy.path, { recursive: true });
  a.write({ f: "one\n2\n3\n", mine: "a" });
  copy.write({ f: "1\n2\nthree\n", theirs: "copy" }).move("d", "e");
  await syncAll(a, copy, a);
  const merged = { f: "one\n2\nthree\n", "e/g": "g", mine: "a", theirs: "copy" };
  expect([a.read(), copy.read()]).toEqual([merged, merged]);
});

test("a folder that has the same files already is adopted, with no copy or transfer", async () => {
  const files = { "d/f": "f", g: "g" };
  const { link, page } = await mirroredTwice(files);
  const version = page.doc.version();
  expect(await syncAll(new RealFolder(link).write(files))).toEqual(["Up to date, with 2 files."]);
  expect(page.doc.version()).toEqual(version);
});

test("a view link mirrors one way, and keeps and reports local edits", async () => {
  const { page } = await mirroredTwice({ edited: "1", deleted: "2", updated: "3" });
  const viewer = new RealFolder((await page.session.api.links()).view);
  await syncAll(viewer);
  viewer.write({ edited: "mine", added: "mine too" }).remove("deleted");
  await page.writeFile("/edited", "theirs");
  await page.writeFile("/updated", "new");
  await page.saved();

  const said = await viewer.sync();
  expect(said.filter((line) => line.includes("view-only"))).toHaveLength(2);
  expect(said.at(-1)).toMatch(/^Error: The two sides still differ in 2 items/);
  expect(viewer.read()).toEqual({
    edited: "mine",
    added: "mine too",
    deleted: "2",
    updated: "new",
  });
});

test("bytes that the relay lacks are named once, and the rest arrives", async () => {
  const { a, page } = await mirroredTwice();
  const { doc } = page;
  const item = { kind: "file", name: "absent", content: `${"0".repeat(64)} 5` };
  doc.change((tx) => tx.insert(doc.get(page.find("/").id, "children"), 0, item));
  await page.writeFile("/f", "f");
  await page.saved();
  expect((await a.sync()).sort()).toEqual([
    "Error: The two sides still differ in 1 item, as listed above.",
    "Fetched “f”.",
    "Waiting for “absent”: its contents have not reached the relay yet.",
  ]);
});

test("a run with nothing else to do still heals a relay that has lost bytes", async () => {
  const { a, link, relay, page } = await mirroredTwice({ f: "f" });
  const [{ workspace }, { hash }] = [parseLink(link), page.find("/f")];
  await relay.store.deleteFile(workspace, hash, (await relay.store.getWorkspace(workspace)).head);
  expect((await relay.store.fileSizes(workspace, [hash])).size).toBe(0);
  await syncAll(a);
  expect((await relay.store.fileSizes(workspace, [hash])).size).toBe(1);
});

test("--dry-run and --status change neither side", async () => {
  const { a, b, page } = await mirroredTwice({ f: "f", g: "g" });
  page.remove("/g");
  await page.saved();
  const before = a.move("f", "h").write({ new: "new" }).read();
  fs.symlinkSync("h", a.at("link"));
  const plan = [
    "Would move “f” to “h” in the workspace.",
    "Would send “new”.",
    "Would remove “g”.",
    "Skipped “link”: it is a symbolic link, a device, a socket or a pipe.",
  ];
  expect(await a.sync({ dryRun: true })).toEqual(plan);
  expect((await a.sync({ status: true })).slice(1)).toEqual(plan);
  await syncAll(b);
  expect([a.read(), b.read()]).toEqual([{ ...before, link: "link" }, { f: "f" }]);
});

test("a bare URL makes a workspace, and the folder remembers it and keeps its key private", async () => {
  const { relay, link } = await mirroredTwice();
  const folder = new RealFolder().write({ f: "f" });
  const first = await regraft("sync", folder.path, relay.url, "--once");
  const other = new RealFolder(/http\S+/.exec(first.stdout)[0]);
  await syncAll(other);
  expect([first.code, other.read()]).toEqual([0, { f: "f" }]);
  expect(await folder.sync()).toEqual(["Up to date, with 1 file."]);

  expect(fs.statSync(folder.at(".regraft")).mode & 0o777).toBe(0o700);
  expect(fs.readFileSync(folder.at(".regraft/.gitignore"), "utf8")).toBe("*\n");
  expect(await new RealFolder(link, folder.path).sync()).toEqual([
    expect.stringContaining("mirrors another workspace"),
  ]);
  expect(await new RealFolder().sync()).toEqual([expect.stringContaining("is not a mirror")]);
});

test("a mirror inside a mirror is refused, from either end", async () => {
  const { a, link } = await mirroredTwice({ "d/": "" });
  expect(await new RealFolder(link, a.at("d")).sync()).toEqual([
    expect.stringMatching(/is inside/),
  ]);
  expect(await new RealFolder(link, dirname(a.path)).sync()).toEqual([
    expect.stringMatching(/holds .* which is a mirror already/),
  ]);
});
