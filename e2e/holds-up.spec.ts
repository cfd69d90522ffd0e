import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/test.js";

/** Does to the page what Chrome's translator does, now and whenever text appears. It writes in capitals. */
function translate() {
  const swapTexts = () => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts) {
      const parent = text.parentElement;
      if (!parent.translate || parent.closest("font, textarea, noscript")) continue;
      const font = document.createElement("font");
      font.textContent = text.data.toUpperCase();
      text.before(font);
      text.remove();
    }
    requestAnimationFrame(swapTexts);
  };
  swapTexts();
}

test("a translated page searches and stays current, and an error in one part leaves the rest", async ({
  first,
}) => {
  const { page } = first;
  await first.create("list", "Plan");
  await first.addTasks("one", "two");
  await page.evaluate(translate);
  await expect(first.sync).toHaveText("SAVED");
  await first.row("one").getByRole("checkbox").click();
  await expect(first.row("Plan")).toHaveText("Plan1/2");
  for (const order of ["NAME", "SIZE"]) {
    await first.button("View and more").click();
    await page.getByText(`SORT BY ${order}`).click();
    await expect(page.locator(".explorer h2")).toHaveText(`FILES BY ${order}`);
  }
  await page.getByRole("searchbox").click();
  await first.type("la");
  await expect(page.locator(".search .hint")).toHaveText("1 MATCH");
  await first.press("Escape");
  await expect(page.locator(".search .hint")).toBeEmpty();
  await expect(page.getByRole("alert")).toHaveCount(0);

  await page.evaluate(() => Object.assign(Number.prototype, { toLocaleString: undefined }));
  await page.getByRole("searchbox").press("t");
  await expect(page.getByRole("alert")).toContainText("SEARCH COULD NOT BE SHOWN");
  await expect(first.tree("Tasks")).toBeVisible();
  await page.evaluate(() => Object.assign(Number.prototype, { toLocaleString: () => "some" }));
  await page.getByText("TRY AGAIN").click();
  await expect(page.getByRole("searchbox")).toHaveValue("t");
});

test("a part that failed to load comes by itself, with its styles", async ({ arrive }) => {
  const person = await arrive("/", { serviceWorkers: "block" });
  const { page } = person;
  await page.route("**/assets/AgendaPane-*", (route) => route.abort());
  await person.button("Agenda").click();
  await expect(page.getByRole("main")).toContainText("did not load");
  const styles = page.waitForResponse(/AgendaPane-.*css/);
  await page.unrouteAll();
  await expect(page.getByRole("heading", { name: "Agenda" })).toBeVisible();
  await styles;
});

test("the owner keeps their link, and gets back in with it; damaged links open or say why not", async ({
  arrive,
}) => {
  const owner = await arrive("/", {
    prepare: () => {
      if (!isSecureContext) return;
      navigator.storage.persist = async () => Boolean((document.body.dataset.asked = "yes"));
    },
  });
  const reminder = owner.button("Keep your owner link");
  await owner.saved();
  await expect(reminder.or(owner.page.locator("[data-asked]"))).toHaveCount(0);
  await owner.upload("דוח שנתי.pdf", "x");
  await expect(owner.page.locator("[data-asked]")).toHaveCount(1);
  const row = owner.row("דוח שנתי.pdf");
  const leftOf = async (text) => (await row.getByText(text, { exact: true }).boundingBox()).x;
  expect(await leftOf(".pdf")).toBeGreaterThan(await leftOf("דוח שנתי"));
  await reminder.click();
  const link = await owner.page.getByLabel("Owner link").inputValue();
  await owner.button("Copy").last().click();
  await expect(reminder).toHaveCount(0);
  await owner.press("Escape");
  await owner.saved();

  const again = await arrive(link.slice(0, -9));
  await expect(again.page.getByText("is cut short or mistyped")).toBeVisible();
  expect((await again.page.goto(`${again.network.url}/nonsense`)).status()).toBe(404);
  await expect(again.page.getByText("There is no page at this address")).toBeVisible();
  await again.visit("/");
  await again.button("Paste its link").click();
  await again.page.getByLabel("Link", { exact: true }).click();
  await again.type("nonsense\n");
  await expect(again.page.getByRole("alert")).toContainText("not a Regraft link");
  await again.press("ControlOrMeta+a");
  await again.paste(`<${again.network.route(link)}>.`);
  await again.press("Enter");
  await again.sees(["דוח שנתי.pdf"]);
  await again.page.evaluate(() => localStorage.clear());
  await again.page.goto("about:blank");
  await again.visit(`${link}).`);
  await again.sees(["דוח שנתי.pdf"]);
});

test("a refused archive leaves no trace, and an accepted one reaches other tabs", async ({
  first,
  second,
  relay,
}) => {
  await second.disconnect();
  await second.upload("carried.txt", "carried by hand");
  await second.create("folder", "x".repeat(1500));
  const archive = await second.downloaded(() => second.chooseForWorkspace("Download an archive"));
  const open = () => first.pick(() => first.chooseForWorkspace("Open an archive…"), archive.path);

  await relay.restart(["--max-history", "1500"]);
  await first.page.reload();
  await first.saved();
  await open();
  await expect(first.page.getByRole("alert")).toContainText("limit");
  await first.create("folder", "Later");
  await first.saved();
  await first.sees(["Later"]);

  await relay.restart();
  await first.page.reload();
  const tab = await first.newTab();
  await tab.saved();
  await first.disconnect();
  await open();
  await tab.row("carried.txt").click();
  await expect(tab.page.getByText("carried by hand")).toBeVisible();
});

test("a damaged file and a lost one are named, and heal when they are added again", async ({
  first,
  second,
  relay,
}) => {
  const text = "good ".repeat(300_000);
  await first.upload("big.txt", text);
  await first.saved();
  await first.page.close();
  const stored = readdirSync(relay.data, { recursive: true, encoding: "utf8" });
  const path = stored.find((each) => /[0-9a-f]{60}$/.test(each));
  writeFileSync(join(relay.data, path), text.toUpperCase());
  await second.row("big.txt").click();
  await expect(second.page.getByRole("main")).toContainText("“big.txt” is damaged on the relay");
  await expect(second.row("big.txt")).toContainText("damaged");
  await second.upload("copy.txt", text);
  await expect(second.row("big.txt")).not.toContainText("damaged");

  await second.disconnect();
  await second.page.evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (...args) {
      if (this.name === "files") throw new DOMException("Full", "QuotaExceededError");
      return put.apply(this, args);
    };
  });
  await second.upload("gone.txt", "only in memory");
  await expect(second.sync).toContainText("Not safe");
  second.page.on("dialog", (dialog) => dialog.accept());
  await second.page.reload();
  second.network.heal();
  await expect(second.sync).toHaveText("1 file lost");
  await expect(second.page.getByRole("alert")).toContainText("“gone.txt”");
  await second.row("gone.txt").click();
  await expect(second.page.getByRole("main")).toContainText("“gone.txt” was lost");
  await second.upload("again.txt", "only in memory");
  await second.saved();
});

test("a proxy that passes no WebSockets is named, with its remedy", async ({ arrive }) => {
  const person = await arrive("/healthz");
  await person.page.routeWebSocket(/./, (socket) => socket.close());
  await person.visit("/");
  await expect(person.page.getByRole("alert")).toContainText("Upgrade and Connection headers");
});
