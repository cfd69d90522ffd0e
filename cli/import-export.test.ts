/** The built `regraft import` and `regraft export`, against a real relay. */
import { randomBytes } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { openWorkspace } from "../src/client/index.js";
import { ROOT } from "../src/crdt/index.js";
import { parseLink } from "../src/protocol/link.js";
import { decodePack, encodePack } from "../src/protocol/pack.js";
import { add, newFolder, remove, seed } from "../src/workspace/commands.js";
import { erase } from "../src/workspace/trash.js";
import { Workspace } from "../src/workspace/workspace.js";
import { sha256 } from "../server/sha256.js";
import { regraft } from "../server/testing/command-line.js";
import { FaultyNetwork } from "../server/testing/faulty-network.js";
import { openClient, temporaryFolder, TestRelay } from "../server/testing/test-relay.js";

const LARGE = randomBytes(2_500_000);

/** A folder that holds these, by path. Null is a folder. */
function folderOf(contents) {
  const root = temporaryFolder();
  for (const [path, content] of Object.entries(contents)) {
    mkdirSync(join(root, content === null ? path : dirname(path)), { recursive: true });
    if (content !== null) writeFileSync(join(root, path), content);
  }
  return root;
}

function inventory(root) {
  const entries = readdirSync(root, { recursive: true, withFileTypes: true }).map((entry) => {
    const path = join(entry.parentPath, entry.name);
    return [relative(root, path), entry.isFile() ? sha256(readFileSync(path)) : null];
  });
  return Object.fromEntries(entries);
}

/** Imports, and returns the last line of output. */
async function imported(...args) {
  const { code, stdout, stderr } = await regraft("import", ...args);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return stdout.trimEnd().split("\n").at(-1);
}

async function exported(link, target = join(temporaryFolder(), "out")) {
  return { ...(await regraft("export", link, target)), target };
}

async function opened(link) {
  const session = await openClient(link);
  return { session, workspace: new Workspace(session.doc) };
}

describe("a folder", () => {
  test("comes back identical, and its bytes are sent only once", async () => {
    // The items are more than this relay takes in one change.
    const relay = await TestRelay.start({ limits: { maxMessage: 50_000 } });
    const many = Array.from({ length: 300 }, (_, n) => [`a/many/${n}.txt`, `file ${n % 290}`]);
    const source = folderOf({
      ...Object.fromEntries(many),
      "a/empty": null,
      "a/nothing": "",
      "__proto__/報告.txt": "report",
      ".hidden": "x",
      "large.bin": LARGE,
      "a/large again.bin": LARGE,
    });
    const { stdout } = await regraft("import", source, relay.url);
    const [owner, edit] = stdout.match(/^http.*$/gm);
    expect(stdout).toMatch(/^Imported 305 files \(4.8 MiB\) and 4 folders\.\n/);
    expect(stdout.endsWith(`\n${edit}\n`)).toBe(true);
    expect((await openClient(owner)).status.right).toBe("owner");
    expect((await openClient(edit)).status.right).toBe("edit");

    const result = await exported(edit);
    expect(result).toMatchObject({
      code: 0,
      stderr: "",
      stdout: expect.stringMatching(/305 files/),
    });
    expect(inventory(result.target)).toEqual(inventory(source));

    const network = await FaultyNetwork.to(relay.url);
    onTestFinished(() => network.close());
    expect(await imported(join(source, "large.bin"), network.route(owner))).toBe(
      network.route(edit),
    );
    expect(network.bytesUp).toBeLessThan(10_000);
  });

  test("links are skipped, and a file that is too large is left out while the rest go on", async () => {
    const relay = await TestRelay.start({ limits: { maxFile: 10 } });
    const source = folderOf({ "a.txt": "a", "big\x1b": "more than ten bytes" });
    symlinkSync(folderOf({ secret: "s" }), join(source, "link"));
    const { code, stdout, stderr } = await regraft("import", source, relay.url);
    expect(stderr).toMatch(/Skipped .*link.*symbolic link.*\nLeft out .*big\\x1b.*up to 10 bytes/);
    expect(code).toBe(1);
    const { target } = await exported(stdout.trimEnd().split("\n").at(-1));
    expect(readdirSync(target)).toEqual(["a.txt"]);
  });

  test("that is imported again adds only what is new, and says what it skipped", async () => {
    const relay = await TestRelay.start({ limits: { maxFile: 10 } });
    const files = { "a/b/kept": "kept", "a/b/mended": "more than ten bytes", "a/edited": "one" };
    const { stdout: first } = await regraft("import", folderOf(files), relay.url);
    const link = first.trimEnd().split("\n").at(-1);
    const again = folderOf({ ...files, "a/b/mended": "short", "a/edited": "two", "a/new": null });
    const { code, stdout } = await regraft("import", again, link);
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(/2 files .* 1 folder\. Skipped 1 file /),
    ]);
    const paths = ["a", "a/b", "a/b/kept", "a/b/mended", "a/edited", "a/edited (2)", "a/new"];
    expect(Object.keys(inventory((await exported(link)).target)).sort()).toEqual(paths);
  });

  test("with bytes that were once deleted for good keeps them, while others are connected", async () => {
    const relay = await TestRelay.start();
    const source = folderOf({ "a.txt": "again" });
    const link = await imported(source, relay.url);
    const page = await openWorkspace(link);
    onTestFinished(() => page.close());
    page.remove("/a.txt", { forGood: true });
    await expect.poll(() => relay.store.listWorkspaces()).toMatchObject([{ storage: 0 }]);
    await imported(source, link);
    expect(inventory((await exported(link)).target)).toEqual(inventory(source));
  });

  test("that does not fit leaves no workspace behind", async () => {
    const relay = await TestRelay.start({ limits: { maxStorage: 5 } });
    const result = await regraft("import", folderOf({ a: "123", b: "456" }), relay.url);
    expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(/no room/) });
    expect(await relay.store.listWorkspaces()).toEqual([]);
  });

  test("goes in and out across a dropped connection", async () => {
    const relay = await TestRelay.start();
    const network = await FaultyNetwork.to(relay.url);
    onTestFinished(() => network.close());
    const source = folderOf({ "large.bin": LARGE, small: "s" });
    const { store } = relay;
    const { putFile, readFile } = Object.getPrototypeOf(store);
    let cuts = 0;
    const cut = () => void [cuts++, network.cut(), network.heal()];
    store.putFile = (...args) => {
      if (cuts === 0) cut();
      return putFile.apply(store, args);
    };
    store.readFile = async function* (id, hash, start, end) {
      if (cuts > 1) return yield* readFile.call(store, id, hash, start, end);
      yield* readFile.call(store, id, hash, start, end / 2);
      cut();
    };
    const { target } = await exported(await imported(source, network.url));
    expect([cuts, inventory(target)]).toEqual([2, inventory(source)]);
  });
});

describe("export", () => {
  test("changes unsafe names, says what has not arrived, and never overwrites or escapes", async () => {
    const relay = await TestRelay.start();
    const link = await imported(folderOf({ "a.txt": "a" }), relay.url);
    const { session, workspace } = await opened(link);
    const file = (name, text = "a") => ({ kind: "file", name, content: `${sha256(text)} 1` });
    const items = [file("A.txt"), newFolder("..", [file("../../x")]), file("late", "b")];
    add(workspace, items, { parent: ROOT });
    await session.saved();

    const around = temporaryFolder();
    const { code, stderr } = await exported(link, join(around, "out"));
    const paths = ["out", "out/._", "out/._/.._.._x", "out/A (2).txt", "out/a.txt"];
    expect(Object.keys(inventory(around)).sort()).toEqual(paths);
    expect(stderr.match(/is saved as/g)).toHaveLength(3);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/“late”: .* not reached the relay/)]);

    const [occupied, elsewhere] = [folderOf({ "a.txt": "mine" }), temporaryFolder()];
    const trap = temporaryFolder();
    symlinkSync(elsewhere, join(trap, "._"));
    for (const target of [occupied, trap]) {
      expect(await exported(link, target)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/is there already/),
      });
    }
    expect([inventory(occupied), inventory(elsewhere)]).toEqual([{ "a.txt": sha256("mine") }, {}]);
  });

  test("writes lists as Markdown and JSON items as JSON", async () => {
    const relay = await TestRelay.start();
    const source = folderOf({ "plan.TXT": "a\r\n\t[x] b", "config.json": '{"b":1,"a":[]}' });
    const link = await imported(join(source, "plan.TXT"), relay.url, "--as", "list");
    await imported(join(source, "config.json"), link, "--as", "json");
    expect(inventory((await exported(link)).target)).toEqual({
      "plan.md": sha256("# plan\n\n- [ ] a\n  - [x] b\n"),
      "config.json": sha256('{\n  "a": [],\n  "b": 1\n}\n'),
    });
  });
});

test("an archive opens as a new workspace or merges into its own, and into no other", async () => {
  const relay = await TestRelay.start();
  const link = await imported(folderOf({ "large.bin": LARGE, trashed: "t" }), relay.url);
  const { session, workspace } = await opened(link);
  const trashed = workspace.childAt(ROOT, 1);
  remove(workspace, trashed);
  await session.saved();
  const { target } = await exported(link, join(temporaryFolder(), "all.regraft"));

  const copy = await openClient(await imported(target, relay.url));
  expect(copy.doc.save()).toEqual(session.doc.save());
  expect(await (await copy.files.read(sha256("t"))).text()).toBe("t");
  expect((await copy.files.read(sha256(LARGE))).size).toBe(LARGE.length);

  erase(workspace, [trashed]);
  await session.saved();
  expect((await regraft("import", target, link)).stdout).toMatch(/history and 1 file /);

  const other = await relay.newLink();
  const stranger = await openClient(other);
  seed(stranger.doc, "other");
  await stranger.saved();
  expect((await regraft("import", target, other)).stderr).toMatch(/of another workspace/);

  const bytes = readFileSync(target);
  bytes[1_000_000] ^= 1;
  writeFileSync(target, bytes);
  expect((await regraft("import", target, relay.url)).stderr).toMatch(/archive is damaged/);
  expect(await relay.store.listWorkspaces()).toHaveLength(3);
});

test("a dry run prints the items, and needs no relay", async () => {
  const { stdout } = await regraft("import", folderOf({ "b.md": "- x", a: null }), "--dry-run");
  expect(JSON.parse(stdout)).toEqual([
    { kind: "folder", name: "a", children: [] },
    { kind: "file", name: "b.md", content: `${sha256("- x")} 3`, modified: expect.any(Number) },
  ]);
});

test("each mistake gets one line on stderr, and changes nothing", async () => {
  const relay = await TestRelay.start({ createToken: "token" });
  const link = await relay.newLink();
  const { edit, view } = await (await openClient(link)).api.links();
  const source = folderOf({ "bad.json": "{\n  1" });
  const mistakes = [
    [["import", source], /--dry-run/],
    [["import", join(source, "absent"), link], /no such file/],
    [["import", source, link, "--as", "list"], /is a folder/],
    [["import", join(source, "bad.json"), link, "--as", "json"], /bad.json: Line 2, column 3/],
    [["import", source, link.split("#")[0]], /key/],
    [["import", source, view], /view-only/],
    [["import", source, edit], /no file tree yet/],
    [["import", source, relay.url], /--create-token/],
    [["export", `${link}x`, join(source, "out")], /link does not work/],
    [["export", link, join(source, "bad.json")], /exists/],
  ];
  const outcomes = await Promise.all(mistakes.map(([args]) => regraft(...args)));
  for (const [at, { code, stdout, stderr }] of outcomes.entries()) {
    expect(stderr).toMatch(mistakes[at][1]);
    expect([code, stdout, stderr]).toEqual([1, "", expect.stringMatching(/^regraft: .*\n$/)]);
  }
  expect(await relay.store.listWorkspaces()).toMatchObject([{ head: 0, storage: 0 }]);
  expect(existsSync(join(source, "out"))).toBe(false);
});

test("packs are held to the relay's rights, hashes and limits", async () => {
  const relay = await TestRelay.start({ limits: { maxFile: 4, maxStorage: 6 } });
  const { edit, view } = await (await openClient(await relay.newLink())).api.links();
  const send = (link, method, body) => {
    const { workspace, key } = parseLink(link);
    const headers = { authorization: `Bearer ${key}` };
    return fetch(`${relay.url}/api/workspaces/${workspace}/files/pack`, { method, headers, body });
  };
  const file = (text) => ({ hash: sha256(text), bytes: new TextEncoder().encode(text) });
  const put = async (link, body) => (await send(link, "PUT", body)).status;

  expect(await put(view, encodePack([file("one")]))).toBe(403);
  expect(await put(edit, encodePack([file("one"), { ...file("two"), hash: sha256("") }]))).toBe(
    400,
  );
  expect(await put(edit, encodePack([file("one")]).subarray(0, -1))).toBe(400);
  expect(await put(edit, encodePack([file("three")]))).toBe(413);
  expect(await put(edit, encodePack(Array(257).fill(file(""))))).toBe(413);
  expect(await put(edit, encodePack(["one", "two", "six"].map(file)))).toBe(507);
  expect(await put(edit, Uint8Array.of(2))).toBe(426);
  expect(await put(edit, encodePack([file("two")]))).toBe(204);

  const hashes = JSON.stringify([sha256("one"), sha256("two")]);
  const pack = await (await send(view, "POST", hashes)).arrayBuffer();
  expect(decodePack(new Uint8Array(pack))).toEqual([file("two")]);
  expect((await send(`${view}x`, "POST", hashes)).status).toBe(401);
  expect((await send(view, "POST", '["../x"]')).status).toBe(400);
});
