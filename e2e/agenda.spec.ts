import { newList, newTask, remove, rename } from "../src/workspace/commands.js";
import { setDue } from "../src/workspace/tasks/detail-commands.js";
import { ROOT } from "../src/workspace/workspace.js";
import { expectAccessible } from "./support/accessible.js";
import { expect, test } from "./support/test.js";

test("the agenda gathers tasks from all lists, and follows edits and the calendar", async ({
  first,
  partner,
}) => {
  const { page } = first;
  await page.clock.install({ time: new Date(2027, 0, 4, 12) });
  await first.upload("tickets.txt", "seat 12");
  await first.saved();
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await first.choose("tickets.txt", "Copy address");
  await expect(page.getByText("Copied its address")).toBeVisible();
  const address = await page.evaluate(() => navigator.clipboard.readText());
  expect(address).not.toContain("#");

  const { workspace } = partner;
  await expect.poll(() => workspace.childCount(ROOT)).toBe(1);
  const due = (name, day) => ({ ...newTask(name), due: day });
  partner.adds(
    newList("Trip", [newTask("Trains", [due(`print ${address}`, "2027-01-04")]), newTask("x")]),
    newList("Home", [
      due("**pay** [rent](https://example.com/pay)", "2027-01-01"),
      { ...due("water", "2027-03-01"), assignee: "Ben" },
    ]),
  );

  const agenda = page.getByRole("list", { name: "Agenda" });
  const row = (text) => agenda.getByRole("listitem").filter({ hasText: text });
  const lines = agenda.locator("h2, p");
  await first.button("Agenda").click();
  await page.reload();
  await expect(lines).toHaveText([
    "Overdue",
    "pay rent",
    "Today",
    "print tickets.txt",
    "Later",
    "water",
  ]);
  await expect(agenda.locator("strong")).toHaveText("pay");
  await expect(agenda.getByRole("link", { name: "rent" })).toHaveAttribute(
    "href",
    "https://example.com/pay",
  );
  await expectAccessible(first);

  // With the keyboard: a new date, and then oneself as the person.
  await row("water").getByRole("button", { name: /^Due/ }).press("Enter");
  await expect(page.getByRole("dialog").getByRole("button", { name: /^Today/ })).toBeFocused();
  await expectAccessible(first);
  await first.press("Tab", "Enter");
  await expect(lines.nth(4)).toHaveText("Tomorrow");
  await expect(first.button("Due Tomorrow")).toBeFocused();
  await first.press("Tab", "Enter");
  await expect(page.getByRole("dialog").getByRole("button", { name: "Ben" })).toBeVisible();
  await first.press("Enter");
  await first.button("Only mine").click();
  await expect(lines).toHaveText(["Tomorrow", "water"]);
  await first.press("ControlOrMeta+z");
  await expect(page.getByText("No task is yours")).toBeVisible();
  await first.button("Only mine").click();

  // A ticked task stays in view, others' edits come in, and midnight passes.
  await page.getByRole("checkbox", { name: "pay rent" }).check();
  const pay = workspace.childAt(partner.id("Home"), 0);
  await expect.poll(() => workspace.item(pay).done).toBe(true);
  rename(workspace, partner.id("tickets.txt"), "seats.txt");
  setDue(workspace, partner.id("x"), "2027-01-05");
  remove(workspace, partner.id("water"));
  await expect(lines).toHaveText([
    "Overdue",
    "pay rent",
    "Today",
    "print seats.txt",
    "Tomorrow",
    "x",
  ]);
  await page.clock.setSystemTime(new Date(2027, 0, 5, 0, 1));
  await page.clock.fastForward("01:00");
  await expect(lines).toHaveText(["Overdue", "print seats.txt", "Today", "x"]);

  await agenda.getByRole("link", { name: "seats.txt" }).click();
  await expect(page.getByRole("main")).toContainText("seat 12");
  await page.goBack();
  await first.button("Show in Trip / Trains").click();
  await expect(first.tree("Tasks").getByRole("treeitem", { selected: true })).toContainText(
    "print",
  );
});
