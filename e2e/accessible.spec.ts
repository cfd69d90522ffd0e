import AxeBuilder from "@axe-core/playwright";
import { newFolder, newList, newTask } from "../src/workspace/commands.js";
import { expect, test } from "./support/test.js";

const PHONE = { viewport: { width: 390, height: 760 }, hasTouch: true, isMobile: true };

test("the main job can be done by keyboard alone", async ({ first, partner, disk }) => {
  const { keyboard } = first.page;
  const tabTo = async (locator) => {
    for (let tries = 0; tries < 40; tries++) {
      if (await locator.evaluate((element) => element === document.activeElement)) return;
      await first.press("Tab");
    }
    throw new Error(`Tab does not reach ${locator}.`);
  };
  await tabTo(first.button("Upload files"));
  await first.pick(() => first.press("Enter"), `${disk({ "plan.txt": "the plan" })}/plan.txt`);
  await partner.sees("plan.txt");
  for (const [button, name] of [
    ["New folder", "Docs"],
    ["New folder", "Old"],
    ["New list", "Jobs"],
  ]) {
    await tabTo(first.button(button));
    await keyboard.type(`\n${name}\n`);
  }
  await keyboard.type("one\ntwo\nthree\n");
  await first.press("Escape", "Alt+ArrowUp", "Alt+ArrowRight", "Space");
  await partner.sees("plan.txt Docs Old Jobs(one(three) two)");

  await first.disconnect();
  await first.press("F6", "Home", "ControlOrMeta+x", "ArrowDown", "ControlOrMeta+v");
  await expect(first.page.getByText("Moved plan.txt to Docs, position 1.")).toBeAttached();
  await first.press("ArrowUp", "Alt+m");
  await expect(first.page.getByRole("combobox")).toBeFocused();
  await keyboard.type("old");
  await expect(first.page.getByRole("dialog").getByRole("option")).toHaveText(["Old"]);
  await first.press("Enter");
  await expect(first.row("Docs")).toBeFocused();
  const changes = await partner.counts(
    () => first.reconnect(),
    "Old(Docs(plan.txt)) Jobs(one(three) two)",
  );
  expect(changes).toEqual(["move", "move"]);

  await first.press("Escape");
  await tabTo(first.button("Share"));
  await first.press("Enter");
  await expect(first.page.getByLabel("Edit link")).toHaveValue(/#/);
});

test("the main job can be done by touch alone, where a swipe scrolls and a hold drags", async ({
  arrive,
  first,
  partner,
  disk,
}) => {
  const phone = await arrive(await first.link(), PHONE);
  const devtools = await phone.page.context().newCDPSession(phone.page);
  const touch = (type, ...touchPoints) =>
    devtools.send("Input.dispatchTouchEvent", { type, touchPoints });
  const slide = async (from, to) => {
    for (const part of [0.25, 0.5, 0.75, 1])
      await touch("touchMove", { x: to.x, y: from.y + (to.y - from.y) * part });
  };
  const holdAndDrag = async (name, where, target) => {
    const from = await phone.pointAt("into", name);
    await touch("touchStart", from);
    await expect(phone.page.locator(".drag-preview")).toContainText(name);
    await slide(from, await phone.pointAt(where, target));
    await touch("touchEnd");
    await phone.release();
  };

  await phone.pick(
    () => phone.button("Upload files").tap(),
    `${disk({ "plan.txt": "the plan" })}/plan.txt`,
  );
  await phone.row("plan.txt").waitFor();
  await phone.button("New folder").tap();
  await phone.typeName("Docs");
  await holdAndDrag("plan.txt", "into", "Docs");
  await phone.button("New list").tap();
  await phone.page.keyboard.type("Jobs\n");
  await phone.page.getByRole("textbox", { name: "Add a task" }).tap();
  await phone.page.keyboard.type("one\ntwo\n");
  await holdAndDrag("two", "above", "one");
  await phone.row("one").getByRole("checkbox").tap();
  await partner.sees("Docs(plan.txt) Jobs(two one)");
  await expect(phone.row("one")).toBeChecked();

  await phone.button("Back to the files").tap();
  await phone.row("plan.txt").tap();
  await expect(phone.page.getByText("the plan")).toBeVisible();
  await phone.button("Back to the files").tap();
  partner.adds(...Array.from({ length: 40 }, (_, n) => `folder ${n}`));
  const { x, y } = await phone.pointAt("into", "folder 7");
  const version = partner.workspace.doc.version();
  // Sent together, so that no delay between them can make the swipe a hold.
  await Promise.all([touch("touchStart", { x, y }), touch("touchMove", { x, y: y - 30 })]);
  await slide({ x, y: y - 30 }, { x, y: y - 300 });
  await touch("touchEnd");
  await expect(phone.row("Docs")).not.toBeInViewport();
  await phone.saved();
  expect(partner.workspace.doc.version()).toEqual(version);
});

test("axe finds nothing in any main state, light or dark", async ({ first, second, partner }) => {
  test.slow();
  const check = async (state) => {
    await first.still();
    const faults = [];
    for (const colorScheme of ["light", "dark"]) {
      await first.page.emulateMedia({ colorScheme });
      const axe = new AxeBuilder({ page: first.page }).setLegacyMode();
      // Only colours differ between the two.
      const { violations } = await (
        colorScheme === "dark" ? axe.withRules("color-contrast") : axe
      ).analyze();
      faults.push(
        ...violations.flatMap(({ id, nodes }) =>
          nodes.map(({ html }) => `${colorScheme} ${id}: ${html}`),
        ),
      );
    }
    expect.soft(faults, state).toEqual([]);
  };
  const checkOver = async (state, role) => {
    await first.page.getByRole(role).waitFor();
    await check(state);
    await first.press("Escape");
  };

  await check("empty");
  partner.adds(
    newFolder("Docs", [newFolder("Old"), newFolder("Old")]),
    newList("Jobs", [{ ...newTask("one", [newTask("two", [], true)]), note: "A note" }]),
    { kind: "json", name: "data", value: { list: [1, "a", null] } },
  );
  await first.upload("plan.txt", "the plan");
  await second.row("Jobs").click();
  await first.row("Docs").click();
  await first.grab("Docs");
  await check("folder, in an impossible drag");
  await first.release();
  await first.row("Docs").click({ button: "right" });
  await checkOver("menu", "menu");
  await first.row("Docs").press("Alt+m");
  await checkOver("move to", "combobox");
  await first.row("Docs").press("?");
  await checkOver("shortcuts", "dialog");
  await first.button("Share").click();
  await first.page.getByLabel("Edit link").waitFor();
  await checkOver("share", "dialog");
  await first.row("Jobs").click();
  await first.row("two").press("Enter");
  await check("list, with a new line");
  await first.press("Escape");
  await first.row("data").click();
  await first.page.getByRole("searchbox").fill("o");
  await first.tree().locator("mark").first().waitFor();
  await check("JSON, and a search");
  await first.press("Escape");
  await first.row("plan.txt").click();
  await first.page.getByText("the plan").waitFor();
  await first.disconnect();
  await check("file, offline");
  await first.row("plan.txt").press("Delete");
  await first.button("Trash").click();
  await first.button("Restore").waitFor();
  await check("trash, and a toast");
  await first.page.setViewportSize(PHONE.viewport);
  await first.button("Back to the files").click();
  await check("phone");
});
