import { expect, test } from "./support/test.js";

const valueOf = (partner) => () => partner.workspace.doc.value(partner.id("data"), "value");

test("a JSON item is built from nothing, by keyboard", async ({ first, partner }) => {
  await first.button("View and more").click();
  await first.page.getByRole("menuitem", { name: "New JSON item" }).click();
  await first.typeName("data");
  await partner.sees("data");
  await first.row("root").waitFor();
  await first.press("F6", "Shift+Enter");
  await first.page.keyboard.type("sizes\n\n[1, 2\n");
  await expect(first.page.getByRole("alert")).toContainText(
    "Line 1, column 6: A closing ] is missing",
  );
  await first.page.keyboard.type("]\n");
  await first.press("Shift+Enter");
  await first.page.keyboard.type("plain words\n");
  await first.press("Alt+ArrowUp");
  await expect.poll(valueOf(partner)).toEqual({ sizes: [1, "plain words", 2] });
  await first.sees(["root", "  sizes", "    1", '    "plain words"', "    2"], "JSON");
});

test("values are dragged between maps and lists, and over a key after a question", async ({
  first,
  partner,
}) => {
  const start = { list: [1, 2], map: { a: "A", b: "B" }, z: true };
  partner.adds({ kind: "json", name: "data", value: start });
  await first.row("data").click();
  const { doc } = partner.workspace;
  const before = doc.version();

  await first.drag("a", "above", "2");
  await first.drag("1", "into", "map");
  await first.press("F2");
  await first.page.keyboard.type("one\n");
  await first.drag("z", "into", "b");
  await expect(first.page.getByRole("dialog")).toContainText("Replace “b”?");
  await first.button("Replace").click();
  await expect.poll(valueOf(partner)).toEqual({ list: ["A", 2], map: { b: true, one: 1 } });
  const actions = [...doc.history(before)].flatMap(({ operations }) =>
    operations.map(({ action }) => action),
  );
  expect(actions).toEqual(["move", "move", "move", "move"]);

  await first.grab("list");
  await first.hover("into", "data");
  await expect(first.page.getByText("A value stays in its JSON item.")).toBeVisible();
  await first.release();
  await first.press(...actions.map(() => "ControlOrMeta+z"));
  await expect.poll(valueOf(partner)).toEqual(start);
});

test("a slot's conflicting values are shown, and settled", async ({ first, partner }) => {
  const [item] = partner.adds({ kind: "json", name: "data", value: { n: 1 } });
  const { doc } = partner.workspace;
  await first.row("data").click();
  await first.disconnect();
  await first.row("n").press("Enter");
  await first.page.keyboard.type("2\n");
  doc.change((tx) => tx.put(doc.get(item, "value"), "n", 3));
  await first.reconnect();

  await first.button("2 values").click();
  const choices = first.page.getByRole("dialog").getByRole("listitem");
  const hidden = Number(await choices.last().locator("pre").textContent());
  await choices.last().getByRole("button").click();
  await expect(first.row("n")).toHaveText(`n${hidden}`);
  await expect
    .poll(() => doc.conflicts(doc.get(item, "value"), "n").length + valueOf(partner)().n)
    .toBe(hidden);
});
