import { move, newFolder, newList, newTask } from "../src/workspace/commands.js";
import { expect, test } from "./support/test.js";

const heading = (person) => person.page.getByRole("heading", { level: 1 });

async function chooseView(person, name) {
  await person.button("View and more").click();
  await person.page.getByRole("menu").getByText(name).click();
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

test("the keys of the tree pattern walk, unfold, jump and open", async ({ first, partner }) => {
  partner.adds(
    newFolder("apple", [newFolder("core")]),
    newFolder("Éclair", [newFolder("cream")]),
    "egg",
    "fig",
  );
  await first.row("apple").focus();
  for (const [keys, name] of [
    [["End"], "fig"],
    [["Home", "ArrowRight", "ArrowRight"], "core"],
    [["ArrowLeft", "ArrowLeft", "ArrowDown"], "Éclair"],
    [["Home", "e"], "Éclair"],
    [["Home", "e", "e"], "egg"],
    [["Home", "*", "ArrowDown", "c"], "cream"],
  ]) {
    await first.press(...keys);
    await expect(first.row(name)).toBeFocused();
  }
  await first.press("Enter");
  await expect(heading(first)).toHaveText("cream");
  await first.press("Shift+F10");
  await expect(first.page.getByRole("menuitem", { name: "Rename" })).toBeVisible();
  await first.press("Escape");
  await expect(first.row("cream")).toBeFocused();
  await first.press("?");
  await expect(first.page.getByRole("dialog", { name: "Keyboard shortcuts" })).toBeVisible();
});

test("a rename spares the extension, and keeps its keys to itself", async ({ first, partner }) => {
  await first.create("folder", "kept");
  await first.upload("NOTES.txt", "text");
  await first.row("NOTES.txt").press("F2");
  const field = first.page.getByRole("textbox", { name: "Name" });
  await first.page.keyboard.type("x y");
  await expect(field).toHaveValue("x y.txt");
  await first.press("ControlOrMeta+z");
  await expect(field).not.toHaveValue("x y.txt");
  await partner.sees("kept NOTES.txt");

  // Enter confirms an input method's candidate, and no more.
  const devtools = await first.page.context().newCDPSession(first.page);
  await field.fill("");
  await devtools.send("Input.imeSetComposition", {
    text: "ほう",
    selectionStart: 2,
    selectionEnd: 2,
  });
  await devtools.send("Input.dispatchKeyEvent", {
    type: "rawKeyDown",
    key: "Enter",
    windowsVirtualKeyCode: 229,
  });
  await devtools.send("Input.insertText", { text: "報" });
  await expect(field).toHaveValue("報");
  await field.fill("notes.txt");
  await first.press("Enter");
  await partner.sees("kept notes.txt");

  await first.rename("kept", "<img src=x onerror=alert(1)>");
  await first.rename("notes.txt", "<img src=x onerror=alert(1)>");
  await expect(first.tree().getByRole("treeitem")).toHaveText([
    "<img src=x onerror=alert(1)>",
    "<img src=x onerror=alert(1)>(2)",
  ]);
});

test("undo says when someone has since moved the item, and leaves their move", async ({
  first,
  partner,
}) => {
  const [a, , c] = partner.adds("a", "b", "c");
  await first.row("c").waitFor();
  await first.create("folder", "named");
  await partner.sees("a b c named");
  await first.press("ControlOrMeta+z");
  await first.row("a").press("ControlOrMeta+d");
  await partner.sees("a a copy b c");
  await first.press("ControlOrMeta+z");
  await partner.sees("a b c");
  await first.press("ControlOrMeta+Shift+z");
  await partner.sees("a a copy b c");

  await first.drag("a", "into", "b");
  await partner.sees("a copy b(a) c");
  move(partner.workspace, a, { parent: c });
  await expect.poll(() => first.rows()).toEqual(["a copy", "b", "c", "  a"]);
  await first.button("Undo moving “a”").click();
  await expect(first.page.getByText("Someone has since moved “a”")).toBeVisible();
  await partner.sees("a copy b c(a)");
});

test("the trash says where things came from, and restores to the nearest folder", async ({
  first,
  partner,
}) => {
  partner.adds(newFolder("a", [newFolder("b", [newFolder("c")])]));
  const id = partner.id("c");
  await first.sees(["a", "  b", "    c"]);
  await first.choose("c", "Delete");
  await first.choose("b", "Delete");
  await first.button("Trash").click();
  const entry = first.page.getByRole("list", { name: "Deleted items" }).getByRole("listitem");
  await expect(entry).toContainText(["from b", "from a"]);
  await entry.first().getByRole("button", { name: "Restore" }).click();
  await partner.sees("a(c)");
  expect(partner.id("c")).toBe(id);
  await first.button("Empty trash").click();
  await first.page.getByRole("dialog").getByRole("button", { name: "Delete for good" }).click();
  await expect(first.page.getByText("The trash is empty")).toBeVisible();
});

test("search shows matches in place, and follows others' edits", async ({ first, partner }) => {
  partner.adds(
    newFolder("Trips", [newFolder("Café list"), newFolder("Other")]),
    newList("Shop", [newTask("Beans", [newTask("decafé")])]),
  );
  await first.row("Trips").press("/");
  await first.page.keyboard.type("CAFE");
  await expect
    .poll(() => first.rows())
    .toEqual(["Trips", "  Café list", "Shop", "  Beans", "    decafé"]);
  await expect(first.tree().locator("mark")).toHaveText(["Café", "café"]);
  partner.adds("cafeteria");
  await expect(first.page.getByText("3 matches")).toBeVisible();
  await first.row("decafé").click();
  await expect(first.tree("Tasks").getByRole("treeitem", { selected: true })).toHaveText("decafé");
  await first.press("ControlOrMeta+a", "Delete");
  await partner.sees("Trips(Other) Shop(Beans)");
  await first.button("Clear the search").click();
  await expect.poll(() => first.rows()).toEqual(["Trips", "Shop"]);
});

test("a sorted view is one's own, takes drops only into folders, and is remembered", async ({
  first,
  partner,
}) => {
  partner.adds("10", newFolder("2", [newFolder("in")]), "1");
  await first.row("2").click();
  await chooseView(first, "Sort by name");
  await expect.poll(() => first.rows()).toEqual(["1", "2", "  in", "10"]);
  await first.grab("10");
  await first.hover("above", "in");
  await expect(first.row("2")).toHaveAttribute("data-move", "target");
  await expect(first.page.locator(".drop-line")).toBeHidden();
  await first.release();
  await partner.sees("2(in 10) 1");
  await first.page.getByRole("separator").press("ArrowRight");
  await first.visit("/");
  await expect.poll(() => first.rows()).toEqual(["1", "2", "  10", "  in"]);
  expect((await first.page.getByRole("navigation").boundingBox()).width).toBe(340);
});

test("an item's address outlives its moves, and Back and Forward work", async ({
  first,
  second,
  partner,
}) => {
  const [, b] = partner.adds("a", "b", newList("list", [newTask("task", [newTask("part")])]));
  await first.row("a").click();
  const address = first.page.url();
  await first.row("list").click();
  await first.choose("task", "Zoom in");
  await expect.poll(() => first.rows("Tasks")).toEqual(["part"]);
  await first.page.goBack();
  await first.page.goBack();
  await expect(heading(first)).toHaveText("a");
  await first.page.goForward();
  await expect(heading(first)).toHaveText("list");

  move(partner.workspace, partner.id("a"), { parent: b });
  await second.visit(address);
  await expect(heading(second)).toHaveText("a");
  await expect(second.row("a")).toHaveAttribute("aria-level", "2");
  await second.visit(`${address}x`);
  await expect(second.page.getByText("That address names no item")).toBeVisible();
});
