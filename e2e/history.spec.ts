import { expectAccessible } from "./support/accessible.js";
import { expect, test } from "./support/test.js";

const entries = ({ page }) => page.getByRole("list", { name: "Activity" }).getByRole("button");
const entry = (person, text) => entries(person).filter({ hasText: text });
const pastRows = (person) => expect.poll(() => person.rows("Past items"));

test("the feed tells who did what, and one item or everything can be put back", async ({
  first,
  second,
  arrive,
}) => {
  await first.create("folder", "A", "x");
  await second.drag("x", "into", "A");
  await second.sees(["A", "  x"]);
  await second.rename("x", "y");
  await second.row("y").click();
  const address = new URL(second.page.url()).pathname;
  await first.sees(["A", "  y"]);
  await first.button("History").click();
  await first.choose("A", "Delete");
  await first.create("folder", "later");
  await expect(entries(first)).toContainText([
    "You renamed “Untitled folder” to “later”",
    "You added “later” to the top level",
    "You deleted “A” from the top level",
    /Guest \w+ renamed “x” to “y”/,
    /Guest \w+ moved “y” from the top level to “A”/,
    "You started the workspace",
  ]);
  await expectAccessible(first);

  await entry(first, "moved “y”").click();
  await pastRows(first).toEqual(["A", "  x"]);
  await expectAccessible(first);
  await first.button("Earlier").click();
  await pastRows(first).toEqual(["A", "x"]);
  await first.button("Put this back").click();
  await second.sees(["x", "later"]);
  // It is the same item, so it is still open for the one who had it open.
  await expect(second.page.getByRole("heading", { level: 1 })).toHaveText("x");
  expect(new URL(second.page.url()).pathname).toBe(address);

  await first.button("Later").click();
  await pastRows(first).toEqual(["A", "  x"]);
  await first.button("Put everything back").click();
  await second.sees(["A", "  x"]);
  await first.press("ControlOrMeta+z");
  await second.sees(["x", "later"]);

  const viewer = await arrive(await first.link("View"));
  await viewer.choose("later", "History");
  await expect(entries(viewer)).toContainText([
    /restored “later”/,
    /deleted “later”/,
    /renamed/,
    /added/,
  ]);
  await expect(entries(viewer)).toHaveCount(4);
  await entries(viewer).last().press("Enter");
  await pastRows(viewer).toEqual(["Untitled folder"]);
  await expect(viewer.page.getByRole("button", { name: /^Put / })).toHaveCount(0);
  await viewer.press("Escape");
  await expect(entries(viewer).last()).toBeFocused();
});

test("a long feed draws only what is in view, and keeps its place as entries arrive", async ({
  first,
  program,
}) => {
  const { doc } = program;
  const rename = (n) => doc.change((tx) => tx.put("root", "name", `name ${n}`));
  for (let n = 0; n < 3000; n++) rename(n);
  await first.button("History").click();
  await expect(entries(first).first()).toContainText("“name 2999”");
  expect(await entries(first).count()).toBeLessThan(40);

  await entries(first).first().hover();
  await first.page.mouse.wheel(0, 1e6);
  const oldest = entry(first, "started the workspace");
  await expect(oldest).toBeInViewport();
  for (let n = 3000; n < 3050; n++) rename(n);
  await expect(oldest.locator("..")).toHaveAttribute("aria-posinset", "3051");
  await expect(oldest).toBeInViewport();
});
