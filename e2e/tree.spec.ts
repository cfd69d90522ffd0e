import { ROOT } from "../src/crdt/index.js";
import { newFolder } from "../src/workspace/commands.js";
import { expect, test } from "./support/test.js";

async function fill(program, count) {
  await expect.poll(() => program.doc.get(ROOT, "children")).toBeTruthy();
  const children = program.doc.get(ROOT, "children");
  program.doc.change((tx) => {
    for (let n = 0; n < count; n++) tx.insert(children, n, newFolder(`folder ${n}`));
  });
  return children;
}

test("a new workspace invites, and the example has real files and lists", async ({ first }) => {
  await expect(first.page.getByText("Drop a folder here")).toBeVisible();
  await first.button("Load an example").click();
  await first.row("Read me.txt").click();
  await expect(first.page.getByText("Drag anything anywhere.")).toBeVisible();
  await first.saved();
  await first.visit("/");
  await expect(first.row("This spring")).toBeVisible();
});

test("the line shows the place and the depth, and the drop goes there", async ({ first }) => {
  const line = first.page.locator(".drop-line");
  await first.create("folder", "a", "b", "c");
  await first.drag("a", "above", "c");
  await first.sees(["b", "a", "c"]);

  await first.drag("a", "into", "c");
  await first.grab("b");
  await first.hover("below", "a");
  await expect(line).toHaveAttribute("data-level", "2");
  const [row, inner] = [await first.row("a").boundingBox(), await line.boundingBox()];
  expect(inner.y + inner.height / 2).toBe(row.y + row.height);
  await first.hover("below", "a", row.x + 20);
  await expect(line).toHaveAttribute("data-level", "1");
  expect((await line.boundingBox()).x).toBeLessThan(inner.x);
  await first.release();
  await first.sees(["c", "  a", "b"]);
});

test("an impossible drop says so before release, and Escape cancels", async ({ first }) => {
  await first.create("folder", "outer", "inner", "other");
  await first.drag("inner", "into", "outer");
  await first.grab("outer");
  for (const where of ["into", "below"]) {
    await first.hover(where, "inner");
    await expect(first.page.getByText("A folder cannot go inside itself.")).toBeVisible();
  }
  await first.release();
  await first.grab("other");
  await first.hover("into", "outer");
  await first.page.keyboard.press("Escape");
  await first.release();
  await first.sees(["outer", "  inner", "other"]);
});

test("tasks are added, edited, ticked, nested and dragged onto another list", async ({ first }) => {
  await first.create("list", "Later", "Now");
  await first.addTasks("Pack", "Socks", "Call");
  await first.drag("Socks", "into", "Pack");
  await first.row("Socks").getByText("Socks").dblclick();
  await first.typeName("Warm socks");
  await first.row("Warm socks").getByRole("checkbox").check();
  await first.sees(["Pack", "  Warm socks", "Call"], "Tasks");

  await first.drag("Pack", "into", "Later");
  await first.sees(["Call"], "Tasks");
  await first.row("Later").click();
  await first.sees(["Pack", "  Warm socks"], "Tasks");
  await expect(first.row("Warm socks")).toBeChecked();
});

test("the keyboard walks, moves, renames and deletes, and a delete can be taken back", async ({
  first,
}) => {
  const press = async (...keys) => {
    for (const key of keys) await first.page.keyboard.press(key);
  };
  await first.create("folder", "a", "b", "c");
  await press("Alt+ArrowUp", "Alt+ArrowRight");
  await expect.poll(() => first.rows()).toEqual(["a", "  c", "b"]);
  await press("ArrowLeft", "ArrowLeft", "ArrowDown", "F2");
  await first.typeName("with space");
  await press("Home", "Delete");
  await expect(first.row("with space")).toBeFocused();
  await first.button("Undo").click();
  await first.sees(["a", "  c", "with space"]);
});

test("a row that scrolls out of the list during its drag still moves", async ({
  first,
  program,
}) => {
  const children = await fill(program, 80);
  await first.grab("folder 0");
  const box = await first.page.locator('[data-side="explorer"]').boundingBox();
  await first.page.mouse.move(box.x + 100, box.y + box.height - 2, { steps: 4 });
  await expect(first.row("folder 79")).toBeInViewport({ ratio: 1 });
  await expect(first.row("folder 1")).toHaveCount(0);
  await first.page.mouse.move(box.x + 100, box.y + 200);
  await first.hover("into", "folder 75");
  await first.release();
  await expect
    .poll(() => program.doc.toJSON(children)[74].children)
    .toEqual([newFolder("folder 0")]);
});

test("someone else's edits disturb neither a drag nor a rename", async ({ first, program }) => {
  const children = await fill(program, 3);
  await first.grab("folder 0");
  await first.hover("into", "folder 2");
  program.doc.change((tx) => tx.delete(children, 0));
  await expect(first.row("folder 0")).toHaveCount(0);
  await first.hover("into", "folder 2");
  await first.release();
  await expect(first.page.getByRole("alert")).toContainText("just deleted");

  await first.row("folder 1").press("F2");
  await first.page.keyboard.type("half");
  const [moved, parent] = program.doc.children(children);
  program.doc.change((tx) => tx.move(moved, program.doc.get(parent, "children"), 0));
  await expect.poll(() => first.rows()).toEqual(["folder 2", "  folder 1"]);
  await first.page.keyboard.type(" typed\n");
  await first.sees(["folder 2", "  half typed"]);
});

test("100,000 items draw only the rows in view", async ({ first, program }) => {
  await fill(program, 100_000);
  await first.row("folder 0").press("End");
  await expect(first.row("folder 99999")).toBeInViewport();
  await first.drag("folder 99999", "into", "folder 99997");
  await expect(first.row("folder 99999")).toHaveAttribute("aria-level", "2");
  expect((await first.rows()).length).toBeLessThan(60);
});
