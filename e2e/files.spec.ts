import { createHash } from "node:crypto";
import { readdirSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { entriesOf, zipOf } from "./support/samples.js";
import { expect, test } from "./support/test.js";

const EVERY_BYTE = Buffer.from(
  Array.from({ length: 3_000_000 }, (_, at) => (at * 7 + (at >> 9)) & 255),
);
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const onRelay = (relay) => readdirSync(join(relay.data, "files"), { recursive: true }).join(" ");

test("a dropped folder arrives whole, and downloads byte for byte", async ({
  first,
  second,
  program,
  disk,
}) => {
  const many = Array.from({ length: 250 }, (_, n) => [`project/many/${n}.txt`, `file ${n}`]);
  const root = disk({
    ...Object.fromEntries(many),
    "project/empty folder/": "",
    "project/empty file": "",
    "project/報告.bin": EVERY_BYTE,
    "project/__proto__": "text",
    "project/many/.regraft/link": "a key",
  });
  utimesSync(join(root, "project/empty file"), 86_400, 86_400);
  await first.dropFromDesktop([join(root, "project")]);
  await expect(first.page.getByRole("alert")).toContainText(
    /project\/many\/\.regraft.*holds a key/,
  );
  await second.row("project").click();
  await first.saved();

  await second.row("報告.bin").click();
  const download = await second.downloaded(() => second.button("Download").click());
  expect([download.name, sha256(download.bytes)]).toEqual(["報告.bin", sha256(EVERY_BYTE)]);
  expect(
    (await second.downloaded(() => second.choose("empty file", "Download"))).bytes,
  ).toHaveLength(0);

  const zip = await second.downloaded(() => second.choose("project", "Download as zip"));
  const { "project/報告.bin": report, ...rest } = await entriesOf(zip.bytes);
  expect([zip.name, sha256(report)]).toEqual(["project.zip", sha256(EVERY_BYTE)]);
  expect(Object.keys(rest)).toHaveLength(255);
  expect(rest).toMatchObject({
    "project/empty folder/": Buffer.of(),
    "project/empty file": Buffer.of(),
    "project/many/249.txt": Buffer.from("file 249"),
  });

  const [project] = program.doc.toJSON().children;
  const names = project.children.map(({ name }) => name);
  expect(names).toEqual(["empty folder", "many", "__proto__", "empty file", "報告.bin"]);
  expect(project.children[3].modified).toBe(86_400_000);
  expect(project.children[1].children.map(({ name }) => name)).toEqual(
    many.map((_, n) => `${n}.txt`),
  );
});

test("files land where they are dropped, and a folder can be picked", async ({ first, disk }) => {
  const root = disk({ "a.txt": "a", "b.txt": "b", "picked/inner/c.txt": "c" });
  await first.create("folder", "Docs");
  await first.dropFromDesktop([join(root, "a.txt")], await first.pointAt("into", "Docs"));
  await first.sees(["Docs", "  a.txt"]);
  await first.dropFromDesktop([join(root, "b.txt")], await first.pointAt("above", "a.txt"));
  await first.sees(["Docs", "  b.txt", "  a.txt"]);
  await first.pick(() => first.button("Upload a folder").click(), join(root, "picked"));
  await first.sees(["Docs", "  b.txt", "  a.txt", "picked", "  inner", "    c.txt"]);
});

test("a file past the relay's limit is named and left out, and the rest go on", async ({
  relay,
  arrive,
  disk,
}) => {
  await relay.restart(["--max-file", "1KiB"]);
  const person = await arrive();
  await person.saved();
  const root = disk({ "big.bin": "x".repeat(2000), "small.txt": "fits" });
  await person.dropFromDesktop([join(root, "big.bin"), join(root, "small.txt")]);
  await expect(person.page.getByRole("alert")).toContainText(/big.bin.*up to 1 KiB/);
  await person.sees(["small.txt"]);
  await person.saved();
});

test("others see that a file is waiting, and it finishes when its uploader returns", async ({
  first,
  second,
}) => {
  await first.page.context().route("**/files/*", (route) => route.abort());
  await first.upload("late.txt", "worth the wait");
  await expect(second.row("late.txt")).toContainText("waiting");
  await expect(first.sync).toContainText("1 file");
  const address = first.page.url();
  // A page's requests are no longer stopped while it closes.
  first.network.cut();
  await first.page.close();

  await second.row("late.txt").click();
  await expect(second.page.getByText("Waiting for this file")).toBeVisible();
  await first.page.context().unrouteAll();
  first.network.heal();
  await (await first.newTab(address)).saved();
  await expect(second.page.getByText("worth the wait")).toBeVisible();
});

test("a file that is deleted for good leaves the relay, unless another item uses it", async ({
  first,
  second,
  relay,
}) => {
  await first.upload("secret.txt", "oops");
  await first.upload("twin.txt", "oops");
  await first.upload("marker.txt", "marker");
  await second.row("secret.txt").click();
  await expect(second.page.getByText("oops")).toBeVisible();
  await second.disconnect();

  await first.deleteForGood("secret.txt");
  await first.deleteForGood("marker.txt");
  await expect.poll(() => onRelay(relay)).not.toContain(sha256("marker"));
  expect(onRelay(relay)).toContain(sha256("oops"));
  await first.deleteForGood("twin.txt");
  await expect.poll(() => onRelay(relay)).not.toContain(sha256("oops"));

  // Someone who still holds the bytes returns, and does not put them back.
  await second.reconnect();
  await expect(second.page.getByText("was deleted for good")).toBeVisible();
  await second.upload("after.txt", "after");
  await expect.poll(() => onRelay(relay)).toContain(sha256("after"));
  expect(onRelay(relay)).not.toContain(sha256("oops"));

  // Adding the same file again on purpose does.
  await second.upload("again.txt", "oops");
  await second.saved();
  await first.row("again.txt").click();
  await expect(first.page.getByText("oops")).toBeVisible();
});

test("an upload shows its bytes, can be cancelled, and goes on past an unreadable file", async ({
  first,
  second,
  disk,
}) => {
  const root = disk({ "in/big/video.bin": EVERY_BYTE, "in/small.txt": "small", "gone.txt": "x" });
  // The first part of the large file arrives, and the second never does.
  await first.page.context().route("**/parts/1", () => {});
  await first.dropFromDesktop([join(root, "in")]);
  const notices = first.page.getByRole("region", { name: "Notifications" });
  await expect(notices.getByRole("progressbar", { name: "Uploading 1 file" })).toBeVisible();
  await expect(notices).toContainText("1 MiB of 2.9 MiB");
  await first.button("Cancel").click();
  await first.saved();
  await second.sees(["in", "  small.txt"]);

  await first.pick(() => first.choose("small.txt", "Replace…"), join(root, "in/big/video.bin"));
  await expect(notices).toContainText("1 MiB of 2.9 MiB");
  await first.button("Cancel").click();
  await first.saved();
  await second.row("small.txt").click();
  await expect(second.page.getByRole("document", { name: "small.txt" })).toHaveText("small");

  // A file is deleted between being picked and being read.
  await first.page.exposeFunction("removeIt", () =>
    rmSync(join(root, "gone.txt"), { force: true }),
  );
  await first.page.evaluate(() => {
    const { arrayBuffer } = Blob.prototype;
    Blob.prototype.arrayBuffer = async function () {
      await window.removeIt();
      return arrayBuffer.call(this);
    };
  });
  await first.dropFromDesktop(
    [join(root, "gone.txt"), join(root, "in/small.txt")],
    await first.pointAt("above", "in"),
  );
  await expect(first.page.getByRole("alert")).toContainText("“gone.txt” cannot be read.");
  await second.sees(["small.txt", "in", "  small.txt"]);
});

test("a zip is extracted, and zipped again with safe names, over plain http and offline", async ({
  arrive,
}) => {
  const person = await arrive("/", { host: "regraft.test" });
  await person.saved();
  await person.upload(
    "pack.zip",
    await zipOf({ "a.txt": "1", "A.txt": "2", "e/": "", "../out": "3" }),
  );
  await person.choose("pack.zip", "Extract");
  await expect(person.page.getByRole("alert")).toContainText("“../out” points outside the folder.");
  await person.sees(["pack.zip", "pack", "  e", "  a.txt", "  A.txt"]);
  await person.saved();

  const download = async () => {
    const { bytes } = await person.downloaded(() => person.choose("pack", "Download as zip"));
    return Object.entries(await entriesOf(bytes)).map((entry) => entry.join(" ").trim());
  };
  const asked = person.page.waitForResponse(/\/zips$/);
  const streamed = await download();
  expect((await asked).status()).toBe(201);
  expect(streamed).toEqual(["pack/", "pack/e/", "pack/a.txt 1", "pack/A (2).txt 2"]);
  await expect(person.page.getByText("“A.txt” is saved as “pack/A (2).txt”")).toBeVisible();
  await person.disconnect();
  expect(await download()).toEqual(streamed);
});

test("files are imported as lists and JSON, and exported again, by those who may", async ({
  first,
  arrive,
}) => {
  await first.upload("todo.md", "- [x] one\r\n  - two\r\n");
  await first.upload("data.json", '{"b": [1], "a": null}');
  await first.upload("bad.json", '{\n"a": }');
  await first.choose("bad.json", "Import as JSON");
  await expect(first.page.getByRole("alert")).toContainText(/“bad.json” was not imported. Line 2/);
  await first.choose("data.json", "Import as JSON");
  await first.choose("todo.md", "Import as list");
  await first.sees(["one", "  two"], "Tasks");
  await first.sees(["todo.md", "todo", "data.json", "data", "bad.json"]);
  await first.saved();

  const viewer = await arrive(await first.link("View"));
  await viewer.saved();
  const exported = async (row, action) => {
    const { name, bytes } = await viewer.downloaded(() => viewer.choose(row, action));
    return `${name}: ${bytes}`;
  };
  expect(await exported("todo.md", "Download")).toBe("todo.md: - [x] one\r\n  - two\r\n");
  expect(await exported("todo", "Export as Markdown")).toMatch(/^todo.md: # todo\s+- \[x] one/);
  expect(await exported("todo", "Export as OPML")).toMatch(/^todo.opml: <\?xml.*text="two"/s);
  expect(await exported("data", "Download as JSON")).toMatch(/^data.json: {\s+"a": null/);
  await viewer.row("todo.md").click();
  await expect(viewer.button("Source")).toBeVisible();
  await expect(viewer.button("Edit")).toBeHidden();
  await viewer.row("todo.md").click({ button: "right" });
  await expect(viewer.page.getByRole("menuitem", { name: "Download" })).toBeVisible();
  await expect(viewer.page.getByRole("menuitem", { name: /Replace|Import/ })).toHaveCount(0);
});
