import { devices } from "@playwright/test";
import { move, newList, newTask, remove, setDone } from "../src/workspace/commands.js";
import { ROOT } from "../src/workspace/workspace.js";
import { expectAccessible } from "./support/accessible.js";
import { expect, test } from "./support/test.js";

/** Makes the list "l" of these tasks, and opens it. Returns the tasks' IDs. */
async function openList(person, partner, ...tasks) {
  const items = tasks.map((task) => (typeof task === "string" ? newTask(task) : task));
  const [list] = partner.adds(newList("l", items));
  await person.row("l").click();
  return partner.workspace.childrenOf(list);
}

test("typing goes where the footer says, and where you click", async ({ first, partner }) => {
  await openList(first, partner);
  await first.addField.click();
  await first.type("trains\n");
  await first.press("Tab");
  await first.type("check times\n");
  await partner.sees("l(trains(check times))");

  await first.clickIn("trains");
  await first.type(" for two");
  await first.clickIn("check times", 5);
  await first.type(" the * / ?");
  await partner.sees("l(trains for two(check the * / ? times))");
  await expect(first.page.getByRole("treeitem", { checked: true })).toHaveCount(0);
  await expectAccessible(first);

  // Markup shows as such until the caret comes, and a click still finds its letter.
  await first.press("End", "Enter");
  await first.type("a **bold** plan @Ana\n");
  await expect(first.row("a **bold** plan").locator("strong")).toHaveText("bold");
  await expect(first.row("a **bold** plan")).toContainText("Ana");
  await first.clickIn("a **bold** plan", 4);
  await first.hasCaret("a **bo|ld** plan");

  await first.addField.click();
  await first.type("tickets");
  await expect(first.page.getByRole("status", { name: "Sync" })).toHaveText(
    "Draft kept on this device",
  );
  await first.press("Tab");
  await first.type(" too");
  await partner.sees("l(trains for two(check the * / ? times a **bold** plan tickets too))");
  await first.press("ControlOrMeta+a", "ControlOrMeta+a", "Backspace");
  await partner.sees("l");
});

test("keys split, join, cross and select tasks, and undo takes all back in order", async ({
  first,
  partner,
}) => {
  const parent = { ...newTask("hello world", [newTask("x")]), note: "n" };
  const [id] = await openList(first, partner, parent, "hello again", "שלום");
  await first.clickIn("hello world", 5);
  await first.press("Enter");
  await first.hasCaret("| world");
  await partner.sees("l(hello(x)  world hello again שלום)");
  await first.press("Backspace");
  await first.hasCaret("hello| world");
  await partner.sees("l(hello world(x) hello again שלום)");
  expect(partner.workspace.item(id)).toMatchObject({ text: "hello world", note: "n" });

  await first.press("ArrowDown");
  await first.hasCaret("x|");
  await first.press("ArrowDown");
  await first.hasCaret("hello| again");
  await first.press("Home", "Enter");
  await partner.sees("l(hello world(x) Untitled hello again שלום)");
  await first.press("Backspace", "ArrowLeft", "Delete");
  await first.hasCaret("x|hello again");
  await first.type("yz");
  await first.press("Shift+Tab");
  await partner.sees("l(hello world xyzhello again שלום)");

  await first.press("ControlOrMeta+z");
  await partner.sees("l(hello world(xyzhello again) שלום)");
  partner.splices(partner.id("xyzhello again"), 0, 0, "!");
  await first.hasCaret("!xyz|hello again");
  await first.press("ControlOrMeta+z");
  await first.hasCaret("!x|hello again");
  await first.press("ControlOrMeta+z");
  await partner.sees("l(hello world(!x) hello again שלום)");
  await first.press("ControlOrMeta+Shift+z", "ControlOrMeta+z");

  // In right-to-left text, the start is on the right.
  await first.row("שלום").press("F2");
  await first.press("Home", "ArrowRight");
  await first.hasCaret("hello again|");
  const selected = first.tree("Tasks").getByRole("treeitem", { selected: true });
  await first.press("Shift+ArrowDown");
  await expect(selected).toHaveText(["hello again", "שלום"]);
  await expect(first.field).toHaveCount(0);

  const [from, to] = [await first.pointIn("hello again", 1), await first.pointIn("hello again", 4)];
  await first.page.mouse.move(from.x, from.y);
  await first.page.mouse.down();
  await first.page.mouse.move(to.x, to.y);
  await first.hasCaret("h[ell]o again");
  await first.hover("into", "!x");
  await first.page.mouse.up();
  await expect(selected).toHaveText(["!x", "hello again"]);
});

test("what is typed outlasts a reload at once, and opening another list", async ({
  first,
  partner,
}) => {
  partner.adds(newList("other"));
  const [task] = await openList(first, partner, "task");
  await first.addField.click();
  await first.type("not added yet");
  await first.clickIn("task");
  await first.type(" one");
  await first.row("other").click();
  await expect(first.addField).toHaveValue("");
  await first.row("l").click();
  await partner.sees("other l(task one)");

  // The relay is out of reach, and the database takes no more writes, as in a page that is closing.
  await first.disconnect();
  await first.page.evaluate(() => {
    IDBDatabase.prototype.transaction = () => {
      throw new DOMException("The page is closing.", "InvalidStateError");
    };
  });
  await first.clickIn("task one");
  await first.press("Shift+Enter");
  await first.type("a note");
  await first.press("Shift+Enter");
  await first.type("\nsecond");
  await first.page.reload();
  await first.sees(["task one", "second"], "Tasks");
  await expect(first.addField).toHaveValue("not added yet");
  await first.reconnect();
  await partner.sees("other l(task one second)");
  expect(partner.workspace.item(task).note).toBe("a note");
});

test("two people type at both ends of one task, and see each other's caret", async ({
  first,
  second,
  partner,
}) => {
  await openList(first, partner, "trains");
  await second.row("l").click();
  await first.clickIn("trains", 0);
  await second.clickIn("trains");
  const [version, start] = [partner.workspace.doc.version(), Date.now()];
  await Promise.all([first.type("book the early "), second.type(" to Lyon for two")]);
  await first.hasCaret("book the early |trains to Lyon for two");
  await second.hasCaret("book the early trains to Lyon for two|");
  await partner.sees("l(book the early trains to Lyon for two)");
  // However slow the machine, each has made no more than two changes a second.
  const changes = [...partner.workspace.doc.history(version)];
  expect(changes.length).toBeLessThanOrEqual(2 * (1 + (Date.now() - start) / 500));

  const { x } = await second.pointIn("book the early trains to Lyon for two", 15);
  const flag = second.page.locator(".others-caret");
  await expect.poll(async () => Math.abs((await flag.boundingBox()).x - x)).toBeLessThan(3);
});

test("others' typing, moves and deletes disturb no composition, selection or caret", async ({
  first,
  partner,
}) => {
  const { workspace } = partner;
  const [other] = partner.adds(newList("other"));
  const fillers = Array.from({ length: 80 }, (_, n) => `n${n}`);
  const [a, b] = await openList(first, partner, "a", "b", ...fillers);
  const list = workspace.parentOf(a);
  const devtools = await first.page.context().newCDPSession(first.page);
  const compose = (text) =>
    devtools.send("Input.imeSetComposition", {
      text,
      selectionStart: text.length,
      selectionEnd: text.length,
    });

  // The line is born, typed in by another, and moved down and out of view, all in one composition.
  await first.clickIn("a");
  await first.press("Enter");
  await compose("に");
  await expect.poll(() => partner.id("に")).toBeDefined();
  const task = partner.id("に");
  await compose("にほ");
  partner.splices(task, 0, 0, "to ");
  move(workspace, task, { parent: b });
  await expect(first.row("to にほ")).toHaveAttribute("aria-level", "2");
  move(workspace, task, { parent: list });
  await expect(first.row("to にほ")).toHaveAttribute("aria-posinset", "83");
  await compose("にほん");
  await devtools.send("Input.insertText", { text: "日本" });
  await first.hasCaret("to 日本|");

  await first.press("Shift+ArrowLeft");
  await expect(first.row("to 日本")).toBeVisible();
  move(workspace, task, { parent: other });
  partner.splices(task, 0, 0, "go ");
  await expect(first.page.getByText("Someone moved this task to “other”")).toBeVisible();
  await first.hasCaret("go to 日[本]");
  await first.press("End", "!", "Escape");
  await expect.poll(() => workspace.nameOf(task)).toBe("go to 日本!");

  await first.press("Home");
  await first.clickIn("a");
  remove(workspace, a);
  await expect(first.page.getByText("Someone deleted this task")).toBeVisible();
  await first.type(" lives");
  await expect.poll(() => workspace.nameOf(workspace.childAt(list, 0))).toBe("a lives");

  await first.clickIn("b");
  setDone(workspace, b, true);
  await first.button("Hide done").click();
  await first.clickIn("a lives");
  await first.press("ControlOrMeta+Enter");
  await first.type(" on");
  await first.hasCaret("a lives on|");
  await first.press("ArrowDown");
  await expect(first.row("a lives on")).toBeHidden();

  await first.press("End");
  remove(workspace, list);
  await expect(first.page.getByRole("alert")).toContainText("Someone has deleted this list");
  await first.type("x\ny");
  await first.button("Restore").click();
  await expect.poll(() => partner.id("n0x") && partner.id("y")).toBeDefined();
});

test("a paste brings every word, and what was copied last", async ({ first, partner }) => {
  await openList(first, partner, "ab", "cut me");
  await first.clickIn("ab", 1);
  await first.paste("E. coli results\nbuy stamps\n24.12. wrap presents");
  await partner.sees("l(a E. coli results buy stamps 24.12. wrap presents b cut me)");
  await first.hasCaret("24.12. wrap presents|");
  await first.press("ControlOrMeta+z");
  await partner.sees("l(ab cut me)");

  await first.select("cut me");
  await first.press("ControlOrMeta+x");
  await first.row("ab").press("F2");
  await first.press("ControlOrMeta+c", "Escape", "ControlOrMeta+v");
  await partner.sees("l(ab ab cut me)");
  await first.select("cut me");
  await first.press("ControlOrMeta+x");
  await first.paste("from another program");
  await partner.sees("l(ab ab cut me from another program)");

  const id = partner.id("cut me");
  await first.select("cut me");
  await first.press("ControlOrMeta+x");
  await first.clickIn("from another program");
  await first.press("Enter", "Tab", "ControlOrMeta+v");
  await partner.sees("l(ab ab from another program(cut me))");
  expect(partner.id("cut me")).toBe(id);

  const long = "0123456789".repeat(250);
  await first.addField.click();
  await first.paste(long);
  await first.press("Enter");
  await first.paste(`${long}!\n`);
  await partner.sees(`l(ab ab from another program(cut me) ${long} ${long}!)`);
});

test("without live text whole strings are written, a clash keeps both, and the menu turns it on", async ({
  first,
  partner,
}) => {
  const { doc } = partner.workspace;
  doc.change((tx) => tx.delete(ROOT, "liveText"));
  const [task] = await openList(first, partner, "trains");
  await first.clickIn("trains");
  const puts = await partner.counts(() => first.type(" for two"), "l(trains for two)");
  expect(new Set(puts)).toEqual(new Set(["put"]));

  // While the page's clock stands still, no pause comes and nothing is written.
  await first.page.clock.install();
  await first.page.clock.pauseAt(Date.now() + 60_000);
  await first.press("Backspace", "Backspace", "e", "n");
  await expect(first.sync).toHaveText("Saving…");
  doc.change((tx) => tx.put(task, "name", "trains for six"));
  await expect
    .poll(() => first.page.clock.runFor(20).then(() => first.row("trains for six").count()), {
      intervals: [200],
    })
    .toBe(1);
  await first.page.clock.resume();
  await expect(first.sync).toHaveText("Text kept on this device");
  await first.page.reload();
  await first.button("Keep or discard it").click();
  await first.button("Keep both").click();
  await partner.sees("l(trains for six trains for ten)");

  await first.chooseForWorkspace("Turn on live text…");
  await expect(first.page.getByRole("dialog")).toContainText("shuts out older versions");
  await first.button("Turn on live text").click();
  await expect.poll(() => partner.workspace.hasLiveText).toBe(true);
  await first.clickIn("trains for six trains for ten");
  expect(await partner.counts(() => first.type("!"), "l(trains for six trains for ten!)")).toEqual([
    "splice",
  ]);
});

test("on a phone a tap places the caret, and the bar nests, moves and ticks", async ({
  arrive,
  first,
  partner,
}) => {
  const { viewport, hasTouch, isMobile } = devices["Pixel 7"];
  const phone = await arrive(await first.link(), { viewport, hasTouch, isMobile });
  await openList(phone, partner, "pack", "warm socks");
  const { x, y } = await phone.pointIn("warm socks", 4);
  await phone.page.touchscreen.tap(x, y);
  await phone.hasCaret("warm| socks");

  // Android's keyboards say that every key is 229, and what it was only in `beforeinput`.
  const devtools = await phone.page.context().newCDPSession(phone.page);
  const softKey = (command) =>
    devtools.send("Input.dispatchKeyEvent", {
      type: "rawKeyDown",
      windowsVirtualKeyCode: 229,
      key: "Unidentified",
      commands: [command],
    });
  await softKey("insertLineBreak");
  await partner.sees("l(pack warm  socks)");
  await softKey("deleteBackward");
  await phone.hasCaret("warm| socks");

  for (const action of ["Move up", "Move down", "Indent", "Tick"]) await phone.button(action).tap();
  await phone.type("er");
  await partner.sees("l(pack(warmer socks))");
  await expect(phone.row("warmer socks")).toBeChecked();
  await expectAccessible(phone);
});
