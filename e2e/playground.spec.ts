import { expect, test } from "./support/test.js";
import { expectAccessible } from "./support/accessible.js";
import { Person } from "./support/person.js";

/** A person who looks at only one of the two devices. */
class Device extends Person {
  constructor({ page, network }, name) {
    super(page, network);
    this.screen = page.getByRole("region", { name, exact: true });
  }

  get sync() {
    return this.screen.getByRole("status", { name: "Sync" });
  }

  get notices() {
    return this.screen.getByRole("log", { name: "Merges" });
  }

  tree(name = "Files") {
    return this.screen.getByRole("tree", { name, exact: true });
  }

  row(name) {
    return this.screen.getByRole("treeitem", { name, exact: true });
  }

  button(name) {
    return this.screen.getByRole("button", { name, exact: true });
  }
}

function playgroundOf(visitor) {
  const { page } = visitor;
  return {
    laptop: new Device(visitor, "Laptop"),
    phone: new Device(visitor, "Phone"),
    story: page.getByRole("status", { name: "What happened" }),
    link: page.getByRole("switch", { name: "Link" }),
    fates: page.getByRole("table").getByText(/^(standing|lost|rejected)$/),
  };
}

test("a newcomer merges Figure 1, makes a conflict by hand, and leaves no trace", async ({
  arrive,
  disk,
}) => {
  const visitor = await arrive("/icon.svg");
  const { page } = visitor;
  const traffic = [];
  page.on("request", (request) => request.url().includes("/api") && traffic.push(request.url()));
  page.on("websocket", (socket) => traffic.push(socket.url()));
  await visitor.visit("/playground");
  const { laptop, phone, story, link, fates } = playgroundOf(visitor);

  await laptop.sees(["A", "  B", "  C"]);
  await phone.sees(["B", "  A", "    C"]);
  await expect(laptop.sync).toHaveText("Link cut · 1 change waiting");
  await expect(fates).toHaveText(["standing", "standing"]);
  await expectAccessible(visitor);

  await visitor.button("Link and merge").dblclick();
  await phone.sees(["A", "  B", "  C"]);
  await expect(story).toContainText("Phone’s move of “A” into “B” was rejected");
  await expect(fates).toHaveText(["standing", "rejected"]);
  await expect(phone.notices).toContainText("Your move of “A” into “B” was undone");
  await expect(laptop.notices).toBeEmpty();
  await expect(laptop.sync).toHaveText("In step with Phone");
  await expect(laptop.row("A").getByTitle(/Phone/)).toBeVisible();
  await phone.button("Dismiss").click();

  await laptop.rename("C", "Notes");
  await phone.sees(["A", "  B", "  Notes"]);
  await link.uncheck();
  await expect(laptop.screen.getByTitle(/^Phone/)).toHaveCount(0);
  await laptop.drag("Notes", "into", "B");
  await phone.drag("Notes", "above", "A");
  const point = await phone.pointAt("into", "B");
  await phone.dropFromDesktop([`${disk({ "hello.txt": "Hello there" })}/hello.txt`], point);
  await expect(phone.sync).toHaveText("Link cut · 2 changes and 1 file waiting");
  await laptop.sees(["A", "  B", "    Notes"]);

  await link.check();
  await expect(fates).toHaveText(["standing", "rejected", "lost", "standing"]);
  await laptop.sees(["Notes", "A", "  B", "    hello.txt"]);
  await laptop.notices.getByRole("button", { name: /^Move it/ }).click();
  await expect(phone.row("Notes")).toHaveAttribute("aria-level", "3");
  await laptop.press("ControlOrMeta+z");
  await phone.sees(["Notes", "A", "  B", "    hello.txt"]);

  const zip = await laptop.downloaded(() => laptop.choose("A", "Download as zip"));
  expect(zip.bytes.includes("B/hello.txt")).toBe(true);
  await laptop.row("A").click({ button: "right" });
  await expect(page.getByRole("menuitem", { name: "Rename" })).toBeVisible();
  await expect(page.getByRole("menuitem", { name: "Copy address" })).toHaveCount(0);
  await visitor.press("Escape");
  await expect(visitor.button("Share")).toHaveCount(0);
  for (const device of [laptop, phone]) {
    await device.row("hello.txt").click();
    await expect(device.screen.getByText("Hello there")).toBeVisible();
  }
  await expectAccessible(visitor);

  expect(traffic).toEqual([]);
  const stored = await page.evaluate(async () => [
    localStorage.length,
    await indexedDB.databases(),
  ]);
  expect(stored).toEqual([0, []]);
});

test("an installed app opens it offline, on a dark phone, and each preset merges", async ({
  arrive,
}) => {
  const viewport = { width: 360, height: 700 };
  const visitor = await arrive("/", { viewport, colorScheme: "dark", hasTouch: true });
  const { page } = visitor;
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await visitor.disconnect();
  const loaded = await page.evaluate(() => performance.getEntries().map(({ name }) => name));
  expect(loaded.filter((name) => /playground/i.test(name))).toEqual([]);
  await page.getByRole("link", { name: "playground" }).tap();
  const { laptop, phone, story, fates } = playgroundOf(visitor);

  await visitor.button("One file to two folders").tap();
  await visitor.button("Link and merge").tap();
  await laptop.sees(["Home", "Work", "  plan.txt"]);
  await expect(fates).toHaveText(["lost", "standing"]);
  await expect(laptop.notices).toContainText("Phone moved it to “Work”");
  await expectAccessible(visitor);

  await visitor.button("Next conflict").press("Enter");
  await visitor.button("Link and merge").tap();
  await laptop.sees(["Drafts", "Keep", "  plan.txt"]);
  await expect(story).toContainText("A move beats a delete");

  await visitor.button("Crossing reorders").tap();
  await visitor.button("Link and merge").tap();
  for (const device of [laptop, phone]) await device.sees(["Water", "Sow", "Dig"], "Tasks");
  await page.getByRole("checkbox", { name: "set-up operations" }).tap();
  await expect(page.getByRole("cell", { name: "Add “Sow” to “Chores”" })).toBeVisible();
  await laptop.row("Sow").getByText("Sow").tap();
  await laptop.press("End");
  await laptop.type(" beans");
  await phone.sees(["Water", "Sow beans", "Dig"], "Tasks");
  await expectAccessible(visitor);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width);
});

test("saves of different lines on the two devices become one version", async ({ arrive }) => {
  const visitor = await arrive("/playground");
  const { laptop, phone } = playgroundOf(visitor);
  await visitor.button("One file to two folders").click();
  for (const [device, key, text] of [
    [laptop, "Home", "First\n"],
    [phone, "End", "Last"],
  ]) {
    await device.row("plan.txt").click();
    await device.button("Edit").click();
    await device.screen.getByRole("textbox", { name: /^Text of/ }).press(`ControlOrMeta+${key}`);
    await device.type(text);
    await device.button("Save").click();
    await expect(device.button("Edit")).toBeVisible();
  }
  await visitor.button("Link and merge").click();
  for (const { screen, notices } of [laptop, phone]) {
    await expect(screen.getByRole("document")).toHaveText(/^First\s+Cut .*\s+Last\s*$/);
    await expect(notices).not.toContainText("different contents");
  }
});
