import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import type { Browser, Page } from "@playwright/test";
import { Random } from "../../src/crdt/testing/random.js";
import { move, rename } from "../../src/workspace/commands.js";
import { ROOT } from "../../src/workspace/workspace.js";
import { median } from "../report/sampling.js";
import { eventToPaint, frameTimes, longestTask, settle, timeToRows } from "./probes.js";
import type { Scene, Stage } from "./scenes.js";

const FRAMES = 240;
const PIXELS_PER_FRAME = 120;
const DROPS = 21;
const REMOTE_MOVES = 1000;
const ROW_HEIGHT = 30;
const PANE = '[data-side="pane"]';
const EXPLORER = '[data-side="explorer"]';

/** All in milliseconds. */
export type Figures = Record<
  "cold" | "stored" | "scrolling" | "dragging" | "drop" | "searchTime" | "searchTask" | "movesTask",
  number
>;

export type ListFigures = Record<
  "listScrolling" | "listDragging" | "key" | "enter" | "typingTask",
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
      scrolling: p95(await frameTimes(page, () => scroll(page, EXPLORER))),
      ...(await drag(page, stage)),
      movesTask: await longestTask(page, () => moveRemotely(page, stage)),
      ...(await search(page, scene)),
    };
  } finally {
    await page.close();
  }
}

/** Opens a scene that is one list, and scrolls, drags and types in the middle of it. */
export async function measureList(browser: Browser, { link }: Stage): Promise<ListFigures> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const { mouse, keyboard } = page;
  try {
    await page.goto(link);
    await page.getByRole("treeitem", { name: "list" }).click();
    await settle(page);
    const listScrolling = p95(await frameTimes(page, () => scroll(page, PANE)));
    await settle(page);

    const row = page.locator(`${PANE} [data-id]`).nth(14);
    await row.locator(".handle").hover();
    await mouse.down();
    await mouse.move(600, 400, { steps: 2 });
    await page.locator(".drag-preview").waitFor();
    const listDragging = await sweep(page, 600);

    await settle(page);
    await row.locator(".text").click();
    const [keys, enters] = [new Array<number>(), new Array<number>()];
    const typingTask = await longestTask(page, async () => {
      for (const key of "and a few more words\n".repeat(7)) {
        const time = await eventToPaint(page, "keydown", () => keyboard.type(key, { delay: 60 }));
        (key === "\n" ? enters : keys).push(time);
      }
    });
    return { listScrolling, listDragging, key: p95(keys), enter: median(enters), typingTask };
  } finally {
    await page.close();
  }
}

/** Carries what is held up and down the rows in view, and calls the drag off. Returns the p95 frame. */
async function sweep(page: Page, x: number): Promise<number> {
  const frames = await frameTimes(page, async () => {
    for (let turn = 0; turn < 6; turn++)
      await page.mouse.move(x, turn % 2 ? 200 : 650, { steps: FRAMES / 6 });
  });
  await page.keyboard.press("Escape");
  await page.mouse.up();
  return p95(frames);
}

/** From the middle, turning round at each end. */
function scroll(page: Page, side: string): Promise<void> {
  return page.locator(side).evaluate(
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
  const dragging = await sweep(page, 160);

  const before = session.doc.version();
  const drops: number[] = [];
  while (drops.length < DROPS) {
    await grab();
    const box = await files.nth(18).boundingBox();
    assert(box);
    await mouse.move(160, box.y + 2, { steps: 3 });
    await page.locator(".drop-line").waitFor();
    drops.push(await eventToPaint(page, "pointerup", () => mouse.up()));
    await page.getByRole("status", { name: "Sync" }).getByText("Saved").waitFor();
  }
  await settle(page);
  assert.equal([...session.doc.history(before)].length, DROPS, "A drop was not one change.");
  return { dragging, drop: median(drops) };
}

/** Each is a change of its own, sent as fast as it can be made. A rename marks the end. */
async function moveRemotely(page: Page, { workspace }: Stage): Promise<void> {
  const random = new Random(1);
  const all = workspace.subtree(ROOT);
  const [files, folders] = ["file", "folder"].map((kind) =>
    all.filter((id) => workspace.kindOf(id) === kind),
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
