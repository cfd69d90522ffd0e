import { readFileSync } from "node:fs";
import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "./support/test.js";

const pane = (person) => person.page.getByRole("main");
const editor = (person) => person.page.getByRole("textbox", { name: /^Text of/ });
const differences = (person) => person.page.getByRole("document", { name: /^Lines that differ/ });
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

/** Puts the caret at the end of a line of the editor, counted from 1, and types there. */
async function typeOnLine(person, line, text) {
  await editor(person).press("ControlOrMeta+Home");
  await person.press(...Array(line - 1).fill("ArrowDown"), "End");
  await person.type(text);
}

async function saveOnLine(person, name, line, text) {
  await person.row(name).click();
  await person.button("Edit").click();
  await typeOnLine(person, line, text);
  await person.button("Save").click();
  await expect(editor(person)).toBeHidden();
}

/** Returns a function that says whether the page has spoken of a conflict since, however briefly. */
async function watchForConflicts({ page }) {
  await page.evaluate(() => {
    new MutationObserver(() => {
      const isShown = document.querySelector(".notice, .file-notice:not(.calm)");
      if (isShown) document.body.dataset.conflict = isShown.textContent;
    }).observe(document.body, { childList: true, subtree: true });
  });
  return () => page.locator("body").getAttribute("data-conflict");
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
  await expect(differences(second)).toHaveText("1 differs: typed quickly");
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

test("saves of different lines become one version once their bytes are there, with no notice", async ({
  first,
  second,
}) => {
  await first.create("folder", "Other");
  await first.upload("plan.txt", "one\ntwo\nthree\n");
  await second.row("plan.txt").click();
  await expect(pane(second)).toContainText("three");
  await second.disconnect();
  await saveOnLine(first, "plan.txt", 1, " here");
  await saveOnLine(second, "plan.txt", 3, " afar");
  await first.saved();
  await second.row("Other").click();
  const conflicts = await Promise.all([first, second].map(watchForConflicts));

  const held = [];
  const isUpload = (route) => route.request().method() === "PUT";
  await second.page.route("**/api/**", (route) =>
    isUpload(route) ? held.push(route) : route.continue(),
  );
  second.network.heal();
  await expect(pane(first)).toContainText("Waiting for a new version");
  await isAccessible(first);
  await first.row("Other").click();
  await expect.poll(() => held.length).toBeGreaterThan(0);
  // Only the first version goes through, so the page that merges is the one that had to wait.
  await held[0].continue();

  for (const person of [second, first]) {
    await person.row("plan.txt").click();
    await expect(pane(person).getByRole("document")).toHaveText("one here two three afar");
  }
  await first.button("Versions").click();
  await expect(first.page.getByRole("dialog").getByRole("listitem")).toHaveCount(4);
  for (const conflict of conflicts) expect(await conflict()).toBeNull();
});

test("a version that arrives during an edit is merged into it, around the caret", async ({
  first,
  second,
}) => {
  await first.upload("plan.txt", "one\r\ntwo\r\nthree\r\n");
  await second.row("plan.txt").click();
  await second.button("Edit").click();
  const conflict = await watchForConflicts(second);
  await typeOnLine(second, 2, " is mi");
  await saveOnLine(first, "plan.txt", 1, "\nand a half");
  await expect(pane(second)).toContainText("A new version changes other lines");
  await isAccessible(second);
  await second.press("ControlOrMeta+s");
  await expect(pane(second)).toContainText("Editing ·");
  await second.type("ne");
  await expect(editor(second)).toHaveValue("one\nand a half\ntwo is mine\nthree\n");
  await expect(pane(first)).toContainText("two is mi");

  // What is saved offline is concurrent with the next version, and what is typed later is not saved.
  await second.disconnect();
  await second.press("ControlOrMeta+s");
  await expect(pane(second)).toContainText("Editing ·");
  await second.type("!");
  await saveOnLine(first, "plan.txt", 4, " too");
  await second.reconnect();
  await second.button("Merge now").click();
  await expect(editor(second)).toHaveValue("one\nand a half\ntwo is mine!\nthree too\n");
  await second.type("?");
  await second.button("Save").click();
  await expect(pane(first)).toContainText("mine!?");
  expect(String(await bytesOf(first, "plan.txt"))).toBe(
    "one\r\nand a half\r\ntwo is mine!?\r\nthree too\r\n",
  );
  expect(await conflict()).toBeNull();
});

test("a real conflict shows the lines that differ, also after a reload with no network", async ({
  first,
  second,
}) => {
  const lines = Array.from({ length: 1000 }, (_, at) => `line ${at + 1}\n`).join("");
  await first.upload("plan.txt", lines);
  await second.row("plan.txt").click();
  await expect(pane(second)).toContainText("line 9");
  await second.disconnect();
  await saveOnLine(first, "plan.txt", 6, " here");
  await saveOnLine(second, "plan.txt", 6, " afar" + "\n".repeat(2));
  await second.reconnect();
  const sides = async (person) => {
    await expect(differences(person)).toHaveCount(2);
    const texts = await differences(person).allInnerTexts();
    return texts.map((text) => text.replace(/\s+/g, " ")).sort();
  };
  const expected = [
    "3 equal lines 4 line 4 5 line 5 6 differs: line 6 afar 7 differs: 8 differs: 9 line 7 10 line 8 992 equal lines",
    "3 equal lines 4 line 4 5 line 5 6 differs: line 6 here 2 lines only in the other version 7 line 7 8 line 8 992 equal lines",
  ];
  for (const person of [first, second]) expect(await sides(person)).toEqual(expected);
  await isAccessible(first);
  await first.button("Show the whole file").first().click();
  await expect(pane(first)).toContainText("line 100");

  const notices = () =>
    Promise.all([first, second].map(({ page }) => page.locator(".notice").count()));
  await expect.poll(notices).toContain(1);
  const overruled = (await notices())[0] ? first : second;
  await overruled.disconnect();
  await overruled.page.reload();
  await expect(overruled.button("See them side by side")).toBeVisible();
  expect(await sides(overruled)).toEqual(expected);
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
