import { add, move, newFolder, rename } from "../src/workspace/commands.js";
import { ROOT } from "../src/workspace/workspace.js";
import { expect, test } from "./support/test.js";

const numbered = (name, count) =>
  Array.from({ length: count }, (_, n) => newFolder(`${name} ${n}`));

test("people see who is here, what they select and drag, and when they have gone", async ({
  first,
  second,
  partner,
}) => {
  const name = "<b>Visitor</b>";
  partner.adds("a", "b");
  await second.button("Change your name").click();
  await second.page.getByRole("textbox", { name: "Your name" }).fill(name);
  await second.press("Enter");
  const avatar = first.page.getByRole("group", { name: "People here" }).getByRole("img", { name });
  await expect(avatar).toBeVisible();

  await second.row("a").click();
  await expect(first.row("a").getByTitle(`Selected by ${name}`)).toBeVisible();
  await second.grab("b");
  await expect(first.row("b")).toContainText(`${name} is dragging`);
  await second.hover("into", "a");
  await second.release();
  await partner.sees("a(b)");
  expect([...partner.workspace.doc.history()].at(-1).metadata.author).toBe(name);

  second.network.cut();
  await expect(avatar).toHaveCount(0);
  await expect(first.page.locator(".row-presence")).toHaveCount(0);
});

test("others' edits take neither the scroll position, the focus nor half-typed text", async ({
  first,
  partner,
}) => {
  const { workspace } = partner;
  const ids = partner.adds(...numbered("old", 100));
  await first.row("old 0").focus();
  await first.page.keyboard.type("old 60");
  await first.press("ArrowUp", "ArrowUp", "ArrowUp", "F2");
  await first.page.keyboard.type("haf");
  await first.press("ArrowLeft");
  const place = await first.row("old 50").boundingBox();

  add(workspace, numbered("new", 50), { parent: ROOT, before: ids[0] });
  await expect(first.row("old 50")).toHaveAttribute("aria-posinset", "101");
  await expect.poll(() => first.row("old 50").boundingBox()).toEqual(place);
  move(workspace, ids[57], { parent: ids[2] });
  await expect(first.row("old 57")).toHaveAttribute("aria-level", "2");
  await expect.poll(() => first.row("old 50").boundingBox()).toEqual(place);

  await first.page.keyboard.type("l\n");
  await expect.poll(() => workspace.nameOf(ids[57])).toBe("half");
  await expect(first.row("half")).toBeFocused();
});

test("others' moves slide, unless motion is to be reduced", async ({ first, partner }) => {
  const [a, b] = partner.adds("a", "b");
  await first.row("b").waitFor();
  await first.still();
  await first.page.evaluate(() => {
    const { animate } = Element.prototype;
    Element.prototype.animate = function (...args) {
      this.dataset.slides = Number(this.dataset.slides ?? 0) + 1;
      return animate.apply(this, args);
    };
  });
  move(partner.workspace, a, { parent: ROOT });
  await expect(first.row("a")).toHaveAttribute("data-slides", "1");
  await first.page.emulateMedia({ reducedMotion: "reduce" });
  move(partner.workspace, b, { parent: ROOT });
  await expect.poll(() => first.rows()).toEqual(["a", "b"]);
  await expect(first.row("a")).toHaveAttribute("data-slides", "1");
});

test("a rename that someone overtakes can be kept beside theirs", async ({ first, partner }) => {
  const [folder] = partner.adds("folder");
  await first.row("folder").press("F2");
  await first.type("mine");
  await expect(first.sync).toHaveText("Editing · Enter saves");
  rename(partner.workspace, folder, "theirs");
  await expect(first.row("theirs")).toBeVisible();
  await first.press("Enter");
  await expect(first.page.getByRole("dialog").getByRole("listitem")).toHaveText([
    "theirsKeep theirs",
    "mineKeep mine",
    "theirs mineKeep both",
  ]);
  await first.button("Keep both").click();
  await partner.sees("theirs mine");
});
