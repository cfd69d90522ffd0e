import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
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
  });
  await first.dropFromDesktop([join(root, "project")]);
  await second.row("project").click();
  await first.saved();

  await second.row("報告.bin").click();
  const download = await second.downloaded(() => second.button("Download").click());
  expect([download.name, sha256(download.bytes)]).toEqual(["報告.bin", sha256(EVERY_BYTE)]);
  expect(
    (await second.downloaded(() => second.choose("empty file", "Download"))).bytes,
  ).toHaveLength(0);

  const [project] = program.doc.toJSON().children;
  const names = project.children.map(({ name }) => name);
  expect(names).toEqual(["empty folder", "many", "__proto__", "empty file", "報告.bin"]);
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
  await first.page.close();

  await second.row("late.txt").click();
  await expect(second.page.getByText("Waiting for this file")).toBeVisible();
  await first.page.context().unrouteAll();
  await (await first.newTab(address)).saved();
  await expect(second.page.getByText("worth the wait")).toBeVisible();
});

test("a file that is deleted for good leaves the relay, unless another item uses it", async ({
  first,
  second,
  relay,
}) => {
  const deleteForGood = async (name) => {
    await first.choose(name, "Delete for good…");
    await first.page.getByRole("dialog").getByRole("button", { name: "Delete for good" }).click();
  };
  await first.upload("secret.txt", "oops");
  await first.upload("twin.txt", "oops");
  await first.upload("marker.txt", "marker");
  await second.row("secret.txt").click();
  await expect(second.page.getByText("oops")).toBeVisible();
  await second.disconnect();

  await deleteForGood("secret.txt");
  await deleteForGood("marker.txt");
  await expect.poll(() => onRelay(relay)).not.toContain(sha256("marker"));
  expect(onRelay(relay)).toContain(sha256("oops"));
  await deleteForGood("twin.txt");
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

test("uploaded HTML and SVG show as text, and never run", async ({ first }) => {
  const script = '<svg xmlns="http://www.w3.org/2000/svg" onload="top.hasRun = true"/>';
  for (const [name, mimeType] of [
    ["a.svg", "image/svg+xml"],
    ["a.html", "text/html"],
  ]) {
    const file = { name, mimeType, buffer: Buffer.from(script) };
    await first.pick(() => first.button("Upload files").click(), file);
    await first.row(name).click();
    await expect(first.page.getByText(script)).toBeVisible();
  }
  expect(await first.page.evaluate(() => "hasRun" in window)).toBe(false);
  const headers = (await first.page.request.get(first.page.url())).headers();
  expect(headers["content-security-policy"]).toMatch(/^default-src 'self';/);
  expect(headers["content-security-policy"]).not.toContain("unsafe");
});
