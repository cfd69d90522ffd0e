import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { preview } from "vite";
import { connect } from "../../src/client/index.js";
import { launchChromium } from "../browsers/drivers/chromium.js";
import { launchFirefox } from "../browsers/drivers/firefox.js";
import { RelayProcess } from "../support/relay.js";

const folder = process.env.KANBAN;
const cleanUps = [];
test.afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

function closeLater(resource) {
  cleanUps.push(() => resource.close());
  return resource;
}

/** The titles in each column. */
const cardsOf = (user) =>
  user.evaluate(() =>
    Array.from(document.querySelectorAll("section"), (column) =>
      Array.from(column.querySelectorAll("article"), (card) => card.firstChild.textContent),
    ),
  );

const sees = (user, columns) => expect.poll(() => cardsOf(user)).toEqual(columns);

async function pointAt(user, selector) {
  const centre = await user.evaluate((selector) => {
    const { x, y, width, height } = document.querySelector(selector).getBoundingClientRect();
    return { x: x + width / 2, y: y + height / 2 };
  }, selector);
  await user.moveMouse(centre);
}

async function drag(user, from, to) {
  await pointAt(user, from);
  await user.mouseDown();
  await pointAt(user, to);
  await user.mouseUp();
}

const click = (user, selector) => drag(user, selector, selector);

async function add(user, column, title) {
  await click(user, `section:nth-child(${column}) input`);
  for (const key of [...title, "Enter"]) await user.press([key]);
}

test("the example's source is under 150 lines", () => {
  const files = ["index.html", ...readdirSync(join(folder, "src")).map((name) => `src/${name}`)];
  const source = files.map((path) => readFileSync(join(folder, path), "utf8")).join("");
  expect(source.split("\n").length).toBeLessThan(150);
});

test("two people start a board at once, and each sees the other drag a card", async ({
  browser,
}) => {
  const firefox = launchFirefox().then(closeLater);
  const server = closeLater(
    await preview({ root: folder, logLevel: "error", preview: { host: "127.0.0.1", port: 0 } }),
  );
  const { origin } = new URL(server.resolvedUrls.local[0]);
  const relay = new RelayProcess();
  cleanUps.push(() => relay.dispose());
  await relay.start(["--allow-origin", origin], join(folder, "node_modules/.bin/regraft"));
  const [ann, bob] = [closeLater(await launchChromium(browser)), await firefox];

  // Each starts a board of their own. Merging the two is the race of both starting the same one.
  const [anns, bobs] = await Promise.all(
    [ann, bob].map(async (user, at) => {
      await user.open(`${origin}/?relay=${relay.url}`);
      await sees(user, [[], [], []]);
      await add(user, at + 1, ["tea", "milk"][at]);
      const link = await user.evaluate(() => location.hash.slice(1));
      const { doc } = closeLater(await connect(link));
      await expect.poll(() => doc.toJSON().columns?.[at].cards.length).toBe(1);
      return { link, doc };
    }),
  );
  anns.doc.apply(bobs.doc.save());
  await bob.open(`${origin}/#${anns.link}`);
  for (const user of [ann, bob]) await sees(user, [["tea"], ["milk"], []]);

  await drag(ann, "section:nth-child(1) article", "section:nth-child(2) article");
  await sees(bob, [[], ["tea", "milk"], []]);
  await drag(bob, "section:nth-child(2) article", "section:nth-child(2) form");
  await sees(ann, [[], ["milk", "tea"], []]);
  await drag(bob, "section:nth-child(2) article", "section:nth-child(3) h2");
  await sees(ann, [[], ["tea"], ["milk"]]);
  await click(ann, "section:nth-child(3) button");
  await sees(bob, [[], ["tea"], []]);
});
