import { add, newList, newTask } from "../src/workspace/commands.js";
import { expect, test } from "./support/test.js";

test("tasks are added, edited, ticked, nested and dragged onto another list", async ({ first }) => {
  await first.create("list", "Later", "Now");
  await first.addTasks("Pack", "Socks", "Call");
  await first.drag("Socks", "into", "Pack");
  await first.clickIn("Socks", 1);
  await first.press("Backspace");
  await first.type("Warm s");
  await first.press("End", "Enter");
  await first.sees(["Pack", "  Warm socks", "  New task", "Call"], "Tasks");
  // The blank line that Enter has left goes only after the click, so that the click does not miss.
  await first.select("Call");
  await first.press("Space");
  await expect(first.row("Call")).toBeChecked();
  await first.row("Warm socks").getByRole("checkbox").check();
  await first.sees(["Pack", "  Warm socks", "Call"], "Tasks");

  await first.drag("Pack", "into", "Later");
  await first.sees(["Call"], "Tasks");
  await first.row("Later").click();
  await first.sees(["Pack", "  Warm socks"], "Tasks");
  await expect(first.row("Warm socks")).toBeChecked();
});

test("a list is typed line by line, and blank lines leave no trace", async ({ first, partner }) => {
  partner.adds(newList("l", [newTask("a"), newTask("z")]));
  await first.row("l").click();
  await first.row("a").click();
  const changes = await partner.counts(
    () => first.press("Enter", "Tab", "b", "Enter", "c", "Enter", "Enter", "d", "Enter", "Enter"),
    "l(a(b c) d z)",
  );
  expect(changes).toHaveLength(3);
  await first.press("Escape");
  await expect(first.row("d")).toBeFocused();

  await first.press("End", "ArrowUp", "Tab", "Tab");
  await partner.sees("l(a(b c(d)) z)");
  await first.press("Shift+Tab", "Enter", "Backspace", "2", "ArrowUp", "End", "3", "Escape");
  await partner.sees("l(a(b c3 d2) z)");

  // Escape lets Tab leave, and tabbing through again nests nothing.
  await first.press("Shift+Tab");
  await expect(first.page.getByRole("textbox", { name: "Add a task" })).toBeFocused();
  await first.press("Tab");
  await expect(first.row("c3")).toBeFocused();
  await first.press("Tab");
  await expect(first.tree("Tasks").locator(":focus")).toHaveCount(0);
  await first.sees(["a", "  b", "  c3", "  d2", "z"], "Tasks");

  await first.clickIn("z");
  await first.press("Backspace", "Backspace", "ControlOrMeta+Enter", "Enter", "e", "Escape");
  await partner.sees("l(a(b c3 d2 e))");
  await expect(first.row("d2")).toBeChecked();
});

test("pasted lines become tasks, with notes, a count and hiding", async ({ first, partner }) => {
  await first.create("list", "l");
  await expect(first.page.getByRole("textbox", { name: "Add a task" })).toBeFocused();
  await first.paste("- [x] a\r\n- b\r\n    - c\r\n");
  await first.select("a");
  await first.paste("d\ne");
  await partner.sees("l(a d e b(c))");
  await expect(first.page.getByText("1 of 5 done")).toBeVisible();

  await first.press("Shift+Enter");
  await first.page.keyboard.type("one\ntwo");
  await first.press("Escape");
  await expect(first.row("e")).toContainText("one two");
  await expect.poll(() => partner.workspace.item(partner.id("e")).note).toBe("one\ntwo");

  await first.row("b").press("ControlOrMeta+c");
  await expect
    .poll(() => first.page.evaluate(() => navigator.clipboard.readText()))
    .toBe("- [ ] b\n  - [ ] c\n");

  await first.button("Hide done").click();
  await first.row("d").press("Space");
  await first.sees(["e", "b", "  c"], "Tasks");
  await expect(first.row("e")).toBeFocused();
  await first.page.getByRole("searchbox").fill("d");
  await first.tree().getByRole("treeitem", { name: "d", exact: true }).click();
  await expect(first.tree("Tasks").getByRole("treeitem", { checked: true })).toHaveText(["a", "d"]);
});

const long = (name) => `${name} ${"and then some more words ".repeat(12)}end`;

test("long tasks wrap, and are typed in and dropped between like any other", async ({
  first,
  partner,
}) => {
  partner.adds(newList("l", [newTask(long("a")), newTask(long("b")), newTask("c")]));
  await first.row("l").click();
  const box = (name) => first.row(name).boundingBox();
  const liesUnder = async (upper, lower) => {
    const [above, below] = [await box(upper), await box(lower)];
    return above.y + above.height === below.y;
  };
  await expect.poll(() => liesUnder(long("b"), "c")).toBe(true);
  expect((await box(long("a"))).height).toBeGreaterThan((await box("c")).height);

  await first.drag("c", "above", long("b"));
  await first.sees([long("a"), "c", long("b")], "Tasks");

  await first.row("c").press("F2");
  await first.page.keyboard.insertText(long("d"));
  await expect.poll(() => liesUnder(long("d"), long("b"))).toBe(true);
  await first.press("ArrowUp");
  await expect(first.row(long("d")).getByRole("textbox")).toBeFocused();
  // The end of the line above the last is not yet the last line.
  await first.press("ControlOrMeta+End", "ArrowUp", "End", "ArrowDown");
  await first.hasCaret(`${long("d")}|`);
  await first.press("ArrowDown");
  await expect(first.row(long("b")).getByRole("textbox")).toBeFocused();
  await first.sees([long("a"), long("d"), long("b")], "Tasks");

  // An empty note closes only after the click, so that the click does not miss.
  await first.row(long("a")).click();
  await first.press("Shift+Enter");
  await first.select(long("b"));
  await expect(first.row(long("b"))).toBeFocused();
});

test("among long tasks, the end comes into view and others' edits move nothing", async ({
  first,
  partner,
}) => {
  const tasks = (name, length) => Array.from({ length }, (_, n) => newTask(long(`${name} ${n}`)));
  const [list] = partner.adds(newList("l", tasks("old", 200)));
  await first.row("l").click();
  await first.select(long("old 0"));
  await first.press("End");
  await expect(first.row(long("old 196"))).toBeInViewport();
  await expect(first.row(long("old 199"))).toBeInViewport({ ratio: 0.99 });

  const watched = first.row(long("old 197"));
  const place = await watched.boundingBox();
  add(partner.workspace, tasks("new", 30), { parent: list, before: partner.id(long("old 189")) });
  await expect(watched).toHaveAttribute("aria-posinset", "228");
  await expect.poll(() => watched.boundingBox()).toEqual(place);
});

test("a long list keeps its reader's place through paging, search and hiding done tasks", async ({
  first,
  partner,
}) => {
  const tasks = Array.from({ length: 300 }, (_, n) => newTask(long(`task ${n}`), [], n % 3 === 0));
  partner.adds(newList("l", tasks));
  const task = (n) => first.tree("Tasks").getByRole("treeitem", { name: long(`task ${n}`) });
  await first.row("l").click();
  await first.select(long("task 0"));
  await first.press("PageDown");
  await expect(first.page.locator(":focus")).toHaveAttribute("aria-posinset", /^[4-9]$/);
  await expect(task(1)).toBeInViewport();
  await first.press("PageUp");
  await expect(task(0)).toBeFocused();

  const find = async (n) => {
    await first.page.getByRole("searchbox").fill(`task ${n}`);
    await first
      .tree()
      .getByRole("treeitem", { name: long(`task ${n}`) })
      .click();
    await expect(task(n)).toBeInViewport({ ratio: 0.99 });
  };
  await find(230);
  await first.button("Hide done").click();
  await expect(task(228)).toBeHidden();
  await expect(task(229)).toBeInViewport();
  await first.button("Show done").click();
  await expect(task(228)).toBeInViewport();
  await first.button("Hide done").click();
  await find(102);
});

test("a long note opens with its end, and the caret, in view", async ({ first, partner }) => {
  partner.adds(newList("l", [{ ...newTask("a"), note: "A line\n".repeat(200) }]));
  await first.row("l").click();
  await first.row("a").press("Shift+Enter");
  await first.field.waitFor();
  const below = ({ scrollHeight, scrollTop, clientHeight }) =>
    scrollHeight - scrollTop - clientHeight;
  await expect.poll(() => first.page.locator(".pane .tree").evaluate(below)).toBeLessThan(60);
  await expect(first.field).toHaveJSProperty("selectionStart", 1400);
});
