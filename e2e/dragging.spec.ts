import { move, newFolder, newList, newTask, remove } from "../src/workspace/commands.js";
import { expect, test } from "./support/test.js";

const numbered = (count) => Array.from({ length: count }, (_, n) => `folder ${n}`);
const lines = (first) => first.page.locator(".drop-line");

async function hoverOver(person, locator) {
  const { x, y, width, height } = await locator.boundingBox();
  await person.page.mouse.move(x + width / 2, y + height / 2, { steps: 4 });
}

test("the line shows the place and the depth, and the drop goes there", async ({ first }) => {
  const line = lines(first);
  await first.create("folder", "a", "b", "c");
  await first.drag("a", "above", "c");
  await first.sees(["b", "a", "c"]);
  await expect(first.page.getByText("Moved a to My workspace, position 2.")).toBeAttached();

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

test("an impossible drop says so before release, and Escape cancels", async ({
  first,
  partner,
}) => {
  partner.adds(newFolder("outer", [newFolder("inner")]), "other");
  await first.row("outer").click();
  await first.grab("outer");
  for (const where of ["into", "below"]) {
    await first.hover(where, "inner");
    await expect(first.page.getByText("A folder cannot go inside itself.")).toBeVisible();
  }
  await first.release();
  await first.grab("other");
  await first.hover("into", "outer");
  await first.press("Escape");
  await first.release();
  await first.sees(["outer", "  inner", "other"]);
});

test("several rows go as one change, in order, under a count", async ({ first, partner }) => {
  partner.adds(newFolder("a", [newFolder("child")]), "b", "c", "d", "to");
  await first.row("a").click();
  await first.row("b").click({ modifiers: ["Shift"] });
  await first.row("d").click({ modifiers: ["ControlOrMeta"] });
  await expect(first.tree().getByRole("treeitem", { selected: true })).toHaveCount(4);
  const changes = await partner.counts(async () => {
    await first.grab("a");
    await expect(first.page.locator(".drag-count")).toHaveText("3");
    await first.hover("into", "to");
    await first.release();
  }, "c to(a(child) b d)");
  expect(changes).toEqual(["move move move"]);

  await first.press("ControlOrMeta+z");
  await partner.sees("a(child) b c d to");
  await expect(first.tree().getByRole("treeitem", { selected: true })).toHaveCount(3);
  await first.press("ControlOrMeta+a", "Delete");
  await partner.sees("");
  await first.button("Undo").click();
  await partner.sees("a(child) b c d to");
});

test("hovering opens a folder, and drags cross to the pane, the crumbs and the trash", async ({
  first,
  partner,
}) => {
  partner.adds(newFolder("top", [newFolder("deep", [newFolder("x")])]), "a", "b");
  const inPane = (name) => first.page.getByRole("option", { name, exact: true });
  await first.grab("a");
  await first.hover("into", "top");
  await first.hover("into", "deep");
  await first.release();
  await partner.sees("top(deep(x a)) b");

  await first.row("deep").click();
  await first.grab("b");
  await hoverOver(first, inPane("x"));
  await first.release();
  await partner.sees("top(deep(x(b) a))");

  for (const [name, target, tree] of [
    [
      "a",
      first.page.getByRole("main").getByRole("button", { name: "top", exact: true }),
      "top(deep(x(b)) a)",
    ],
    ["x", first.button("Trash"), "top(deep a)"],
  ]) {
    await hoverOver(first, inPane(name));
    await first.page.mouse.down();
    await hoverOver(first, target);
    await expect(target).toHaveAttribute("data-target", "true");
    await first.release();
    await partner.sees(tree);
  }
});

test("Alt copies, and a drag that is over at once still lands", async ({ first, partner }) => {
  partner.adds(newList("list", [newTask("task")]), "to", "quick");
  await first.grab("list");
  await first.hover("into", "to");
  await first.page.keyboard.down("Alt");
  await expect(first.page.locator(".drag-preview")).toContainText("Copy");
  await first.release();
  await first.page.keyboard.up("Alt");
  await partner.sees("list(task) to(list(task)) quick");

  await first.row("quick").dragTo(first.row("to"));
  await partner.sees("list(task) to(list(task) quick)");
  await expect(first.page.locator(".drag-preview")).toBeHidden();
});

test("a row that scrolls out of the list during its drag still moves", async ({
  first,
  partner,
}) => {
  const ids = partner.adds(...numbered(80));
  await first.grab("folder 0");
  const box = await first.page.locator('[data-side="explorer"]').boundingBox();
  await first.page.mouse.move(box.x + 100, box.y + box.height - 2, { steps: 4 });
  await expect(first.row("folder 79")).toBeInViewport({ ratio: 1 });
  await expect(first.row("folder 1")).toHaveCount(0);
  await first.page.mouse.move(box.x + 100, box.y + 200);
  await first.hover("into", "folder 75");
  await first.release();
  await expect.poll(() => partner.workspace.childrenOf(ids[75])).toEqual([ids[0]]);
});

test("someone takes away the target, or the dragged item, in mid-drag", async ({
  first,
  partner,
}) => {
  const [a, b, c, d] = partner.adds("a", "b", "c", "d");
  await first.grab("a");
  await first.hover("into", "b");
  move(partner.workspace, b, { parent: d });
  await expect(first.row("c")).toHaveAttribute("data-move", "target");
  await first.release();
  await partner.sees("c(a) d(b)");

  await first.grab("a");
  remove(partner.workspace, a);
  await expect(first.row("a")).toHaveCount(0);
  await first.hover("into", "d");
  await first.release();
  await expect(first.page.getByRole("alert")).toContainText("just deleted");
  expect(partner.workspace.childCount(c)).toBe(0);
});

test("100,000 items draw only the rows in view", async ({ first, partner }) => {
  partner.adds(
    newFolder(
      "wide",
      numbered(100_000).map((name) => newFolder(name)),
    ),
  );
  await first.row("wide").press("ArrowRight");
  await first.press("End");
  await expect(first.row("folder 99999")).toBeInViewport();
  await first.drag("folder 99999", "into", "folder 99997");
  await expect(first.row("folder 99999")).toHaveAttribute("aria-level", "3");
  expect((await first.rows()).length).toBeLessThan(60);

  // This time the rows are there from the first layout.
  await first.page.reload();
  await expect(first.row("folder 0")).toBeVisible();
  expect((await first.rows()).length).toBeLessThan(60);
});
