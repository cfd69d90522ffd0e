import { readFileSync } from "node:fs";
import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "./support/test.js";

const pane = (person) => person.page.getByRole("main");
const editor = (person) => person.page.getByRole("textbox", { name: /^Text of/ });
const bytesOf = async (person, name) =>
  (await person.downloaded(() => person.choose(name, "Download"))).bytes;
const isAccessible = async ({ page }) =>
  expect((await new AxeBuilder({ page }).include("main").analyze()).violations).toEqual([]);

/** The drafts in the browser's database, after adding `record` if it is given. */
function storedDrafts({ page }, record?) {
  return page.evaluate(async (record) => {
    const done = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open("regraft-drafts"));
    const tx = database.transaction("drafts", "readwrite");
    if (record) tx.objectStore("drafts").put(record, [location.pathname.split("/")[2], record.key]);
    const all = tx.objectStore("drafts").getAll();
    await new Promise((resolve) => (tx.oncomplete = resolve));
    database.close();
    return all.result;
  }, record);
}

async function type(person, name, text) {
  await person.row(name).click();
  await person.button("Edit").click();
  await editor(person).fill(text);
}

async function save(person, name, text) {
  await type(person, name, text);
  await person.button("Save").click();
  await expect(editor(person)).toBeHidden();
}

const warnsOnClosing = ({ page }) =>
  page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));

test("a text keeps its encoding and line ends, or says why not, and its old versions stay", async ({
  first,
}) => {
  const original = Buffer.from("caf\xe9\r\n", "latin1");
  await first.upload("old.txt", original);
  await save(first, "old.txt", "thé\nnoir\n");
  expect(await bytesOf(first, "old.txt")).toEqual(Buffer.from("th\xe9\r\nnoir\r\n", "latin1"));

  await type(first, "old.txt", "one\n茶\n");
  await editor(first).press("ControlOrMeta+s");
  await expect(first.page.getByRole("dialog")).toContainText("cannot hold the “茶” on line 2");
  await first.button("Save as UTF-8, CRLF").click();
  await expect(pane(first)).toContainText("Editing · UTF-8, CRLF");
  await first.button("Close").click();
  expect(String(await bytesOf(first, "old.txt"))).toBe("one\r\n茶\r\n");

  const file = { name: "other.txt", mimeType: "", buffer: Buffer.from("uploaded") };
  await first.pick(() => first.choose("old.txt", "Replace…"), file);
  await expect(pane(first)).toContainText("uploaded");
  await first.button("Versions").click();
  const versions = first.page.getByRole("dialog").getByRole("listitem");
  await expect(versions).toHaveCount(4);
  await isAccessible(first);
  await versions.last().getByRole("button", { name: "Restore" }).click();
  await first.button("Close").click();
  expect(await bytesOf(first, "old.txt")).toEqual(original);
});

test("versions that are saved apart, or arrive during an edit, are both kept", async ({
  first,
  second,
}) => {
  await first.upload("plan.txt", "start");
  await first.saved();
  await type(second, "plan.txt", "typed slowly");
  await save(first, "plan.txt", "typed quickly");
  await expect(pane(second).getByRole("alert")).toContainText("A new version arrived");
  await expect(pane(second).getByRole("document", { name: "plan.txt" })).toHaveText(
    "typed quickly",
  );
  await expect(editor(second)).toBeFocused();
  await isAccessible(second);
  await second.button("Keep both").click();
  await first.sees(["plan.txt", "plan (my version).txt"]);
  await expect(pane(second)).toContainText("typed slowly");

  await second.disconnect();
  await save(second, "plan.txt", "from afar");
  await save(first, "plan.txt", "from here");
  await second.reconnect();
  for (const person of [first, second]) {
    await expect(pane(person)).toContainText("2 versions of this file");
    await expect(pane(person)).toContainText("from afar");
    await expect(pane(person)).toContainText("from here");
  }
  await isAccessible(first);
  const wanted = pane(first)
    .getByRole("group", { name: /^Version/ })
    .filter({ hasText: "from afar" });
  await wanted.getByRole("button", { name: "Keep this one" }).click();
  await expect(pane(second)).not.toContainText("from here");
  await expect(pane(second)).toContainText("from afar");
});

test("unsaved text outlasts looking elsewhere, and its file being moved or deleted", async ({
  first,
  second,
}) => {
  await first.create("folder", "Docs");
  await first.upload("draft.txt", "");
  await type(second, "draft.txt", "precious");
  await second.row("Docs").click();
  await second.button("Go on editing").click();
  await first.drag("draft.txt", "above", "Docs");
  await second.sees(["draft.txt", "Docs"]);
  await expect(editor(second)).toHaveValue("precious");

  await first.row("draft.txt").press("Delete");
  await second.button("Save as a new file").click();
  await first.row("draft (my version).txt").click();
  await expect(pane(first)).toContainText("precious");
});

test("unsaved text outlasts a reload and a closed tab, and two tabs' texts are both kept", async ({
  first,
}) => {
  await first.upload("plan.txt", "start");
  await first.row("plan.txt").click();
  const tab = await first.newTab();
  for (const person of [first, tab]) await person.button("Edit").click();
  for (const [person, text] of [
    [first, " one"],
    [tab, " two"],
  ]) {
    await editor(person).press("End");
    await person.page.keyboard.type(text);
  }
  await first.page.reload();
  await expect(editor(first)).toHaveValue("start one");
  await expect(first.page.getByRole("status", { name: "Sync" })).toHaveText(
    "Draft kept on this device",
  );
  await expect.poll(() => warnsOnClosing(tab)).toBe(false);

  // The other tab's text is followed while that tab is open, and outlasts being discarded here.
  await first.button("Show them").click();
  await tab.page.keyboard.type("!");
  await expect(editor(first)).toHaveValue("start two!");
  await first.button("Discard").first().click();
  await first.page.getByRole("dialog").getByRole("button", { name: "Discard" }).click();
  await expect(editor(first)).toHaveValue("start one");
  await first.button("Save").click();
  await expect(pane(tab).getByRole("alert")).toContainText("A new version arrived");
  await tab.page.close();

  await first.page.reload();
  await expect(editor(first)).toHaveValue("start two!");
  await first.button("Keep both").click();
  await first.sees(["plan.txt", "plan (my version).txt"]);
  await expect.poll(() => storedDrafts(first)).toEqual([]);
  expect(String(await bytesOf(first, "plan.txt"))).toBe("start one");
  expect(String(await bytesOf(first, "plan (my version).txt"))).toBe("start two!");
});

test("a draft of the first format comes back, and one that cannot be kept says so", async ({
  first,
}) => {
  const record = JSON.parse(readFileSync("fixtures/drafts-1.json", "utf8"));
  await first.upload("plan.txt", "start");
  await first.saved();
  await expect
    .poll(() => first.page.evaluate(() => indexedDB.databases()))
    .toContainEqual({ name: "regraft-drafts", version: 1 });
  await storedDrafts(first, record);
  await first.page.reload();
  await first.button("Save as a new file").click();
  expect(await bytesOf(first, "Untitled (my version)")).toEqual(
    Buffer.from("th\xe9\r\n", "latin1"),
  );

  await first.page.evaluate(() => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("Full", "QuotaExceededError");
    };
  });
  await type(first, "plan.txt", "no room");
  await expect(pane(first).getByRole("alert")).toContainText("cannot keep your unsaved text");
  expect(await warnsOnClosing(first)).toBe(true);
});

test("a version that is saved while its file is deleted for good can be restored", async ({
  first,
  second,
}) => {
  await first.upload("plan.txt", "start");
  await first.saved();
  await type(second, "plan.txt", "new work");
  await second.disconnect();
  await second.button("Save").click();
  await expect(editor(second)).toBeHidden();
  await first.deleteForGood("plan.txt");
  await first.saved();

  await second.reconnect();
  await second.button("Restore “plan.txt”").click();
  await first.row("plan.txt").click();
  await expect(pane(first)).toContainText("new work");
});
