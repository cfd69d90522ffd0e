import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import type { Browser, Page } from "@playwright/test";
import { Random } from "../../src/crdt/testing/random.js";
import { move, rename } from "../../src/workspace/commands.js";
import { ROOT } from "../../src/workspace/workspace.js";
import { median } from "../report/sampling.js";
import { frameTimes, longestTask, releaseToPaint, settle, timeToRows } from "./probes.js";
import type { Scene, Stage } from "./scenes.js";

const FRAMES = 240;
const PIXELS_PER_FRAME = 120;
const DROPS = 21;
const REMOTE_MOVES = 1000;
const ROW_HEIGHT = 30;
const EXPLORER = '[data-side="explorer"]';

/** All in milliseconds. */
export type Figures = Record<
  "cold" | "stored" | "scrolling" | "dragging" | "drop" | "searchTime" | "searchTask" | "movesTask",
  number
>;

/** Opens a scene in a new browser profile, and works in it with everything unfolded. */
export async function measure(browser: Browser, scene: Scene, stage: Stage): Promise<Figures> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  try {
    const cold = await timeToRows(page, () => page.goto(stage.link, { waitUntil: "commit" }));
    await page.getByRole("button", { name: "View and more" }).click();
    await page.getByRole("menuitem", { name: "Expand all" }).click();
    await settle(page);
    const stored = await timeToRows(page, () => page.reload({ waitUntil: "commit" }));
    await settle(page);
    const tree = await page.getByRole("tree", { name: "Files" }).boundingBox();
    assert.equal(tree?.height, scene.items * ROW_HEIGHT, "Not every row is unfolded.");

    return {
      cold,
      stored,
      scrolling: p95(await frameTimes(page, () => scroll(page))),
      ...(await drag(page, stage)),
      movesTask: await longestTask(page, () => moveRemotely(page, stage)),
      ...(await search(page, scene)),
    };
  } finally {
    await page.close();
  }
}

/** From the middle, turning round at each end. */
function scroll(page: Page): Promise<void> {
  return page.locator(EXPLORER).evaluate(
    async (tree, [frames, step]) => {
      tree.scrollTop = tree.scrollHeight / 2;
      for (let frame = 0; frame < frames; frame++) {
        await new Promise(requestAnimationFrame);
        const before = tree.scrollTop;
        tree.scrollTop += step;
        if (tree.scrollTop === before) step = -step;
      }
      tree.scrollTop = Math.round(tree.scrollHeight / 2);
    },
    [FRAMES, PIXELS_PER_FRAME],
  );
}

async function drag(page: Page, { session }: Stage): Promise<Pick<Figures, "dragging" | "drop">> {
  const { mouse } = page;
  const files = page.locator(`${EXPLORER} [aria-label^=file]`);
  const grab = async (): Promise<void> => {
    const box = await files.nth(12).boundingBox();
    assert(box);
    await mouse.move(150, box.y + ROW_HEIGHT / 2);
    await mouse.down();
    await mouse.move(160, box.y + ROW_HEIGHT / 2, { steps: 2 });
  };

  await settle(page);
  await grab();
  const frames = await frameTimes(page, async () => {
    for (let sweep = 0; sweep < 6; sweep++)
      await mouse.move(160, sweep % 2 ? 200 : 650, { steps: FRAMES / 6 });
  });
  await page.keyboard.press("Escape");
  await mouse.up();

  const before = session.doc.version();
  const drops: number[] = [];
  while (drops.length < DROPS) {
    await grab();
    const box = await files.nth(18).boundingBox();
    assert(box);
    await mouse.move(160, box.y + 2, { steps: 3 });
    await page.locator(".drop-line").waitFor();
    drops.push(await releaseToPaint(page, () => mouse.up()));
    await page.getByRole("status", { name: "Sync" }).getByText("Saved").waitFor();
  }
  await settle(page);
  assert.equal([...session.doc.history(before)].length, DROPS, "A drop was not one change.");
  return { dragging: p95(frames), drop: median(drops) };
}

/** Each is a change of its own, sent as fast as it can be made. A rename marks the end. */
async function moveRemotely(page: Page, { workspace }: Stage): Promise<void> {
  const random = new Random(1);
  const all = workspace.subtree(ROOT);
  const [files, folders] = ["file", "folder"].map((kind) =>
    all.filter((id) => workspace.sortOf(id) === kind),
  );
  for (let moves = 0; moves < REMOTE_MOVES;) {
    if (move(workspace, random.pick(files), { parent: random.pick(folders) })) moves++;
    await setImmediate();
  }
  rename(workspace, ROOT, "Moved");
  await page.getByTitle("Workspace menu").getByText("Moved").waitFor();
}

/** The first search, which has to read every name. It is typed at ten keys a second. */
async function search(
  page: Page,
  { items }: Scene,
): Promise<Pick<Figures, "searchTime" | "searchTask">> {
  let searchTime = 0;
  const searchTask = await longestTask(page, async () => {
    await page.getByRole("searchbox").pressSequentially(`file ${items}`, { delay: 100 });
    const start = performance.now();
    await page.waitForFunction(
      () => document.querySelector(".search p")?.textContent === "1 match",
    );
    searchTime = performance.now() - start;
  });
  return { searchTime, searchTask };
}

function p95(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * 0.95)];
}
