/** `npm run bench:ui` */
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { type Browser, chromium } from "@playwright/test";
import { getChromium } from "../../server/testing/programs/chromium.js";
import { ServerProcess } from "../../server/testing/server-process.js";
import { otherMachineNote } from "../report/machine.js";
import { table, writeSection } from "../report/markdown.js";
import { median } from "../report/sampling.js";
import { formatBytes, formatMs, formatRatio } from "../report/units.js";
import { type Figures as TreeFigures, type ListFigures, measure, measureList } from "./measure.js";
import { SCENES, stage } from "./scenes.js";

const PAGE = "docs/app-performance.md";
const ROUNDS = Number(process.env.ROUNDS ?? 3);

type Figures = TreeFigures & ListFigures;

/** For each scene, the figures of each round. The scenes take turns. */
async function run(browser: Browser, relay: string): Promise<Figures[][]> {
  const results = SCENES.map(() => new Array<Figures>());
  for (let round = 1; round <= ROUNDS; round++) {
    for (const [at, scene] of SCENES.entries()) {
      console.error(`Round ${round}: ${scene.title}`);
      const files = await stage(relay, scene, "files");
      const tree = await measure(browser, scene, files).finally(() => files.session.close());
      const tasks = await stage(relay, scene, "tasks");
      const list = await measureList(browser, tasks).finally(() => tasks.session.close());
      results[at].push({ ...tree, ...list });
    }
  }
  return results;
}

function report(results: readonly Figures[][]): string {
  const each = (name: keyof Figures, sum: (values: number[]) => number = median): number[] =>
    results.map((rounds) => sum(rounds.map((figures) => figures[name])));
  const plain = (title: string, name: keyof Figures): string[] => [
    title,
    ...each(name).map(formatMs),
  ];
  const compared = (title: string, name: keyof Figures): string[] => {
    const [small, ...large] = each(name);
    const cells = large.map((time) => `${formatMs(time)} (${formatRatio(time / small)})`);
    return [title, formatMs(small), ...cells];
  };
  const longest = (title: string, name: keyof Figures): string[] => {
    const times = each(name, (values) => Math.max(...values));
    const cells = times.map((time) => (time === 0 ? "under 50 ms" : formatMs(time)));
    return [title, ...cells];
  };
  return table(
    ["", ...SCENES.map(({ title }) => title)],
    [
      compared("Frame while scrolling, p95", "scrolling"),
      compared("Frame while dragging, p95", "dragging"),
      compared("Drop to paint", "drop"),
      longest("Longest task in 1,000 remote moves", "movesTask"),
      longest("Longest task in the first search", "searchTask"),
      plain("Its answer, after the typing", "searchTime"),
      plain("First rows, cold", "cold"),
      plain("First rows, from local storage", "stored"),
      compared("List: frame while scrolling, p95", "listScrolling"),
      compared("List: frame while dragging, p95", "listDragging"),
      plain("List: key to paint, p95", "key"),
      plain("List: Enter to paint", "enter"),
      longest("List: longest task while typing", "typingTask"),
    ],
  );
}

/** The scripts that a first visit runs before anything is pressed, gzipped. */
async function firstLoadBytes(browser: Browser, relay: string): Promise<number> {
  const page = await browser.newPage({ serviceWorkers: "block" });
  const paths = new Set<string>();
  page.on("request", (request) => paths.add(new URL(request.url()).pathname));
  await page.goto(relay, { waitUntil: "networkidle" });
  await page.close();
  const scripts = [...paths].filter((path) => path.endsWith(".js"));
  const files = await Promise.all(scripts.map((path) => readFile(join("dist/app", path))));
  return files.reduce((sum, file) => sum + gzipSync(file).length, 0);
}

const data = await mkdtemp(join(tmpdir(), "regraft-bench-"));
const relay = await ServerProcess.start(pathToFileURL("dist/server/cli.js"), [
  "serve",
  "--port",
  "0",
  "--data",
  data,
]);
const browser = await chromium.launch({ executablePath: getChromium() });
try {
  const figures = report(await run(browser, relay.url));
  const bytes = await firstLoadBytes(browser, relay.url);
  const size = `The first load is ${formatBytes(bytes)} of gzipped JavaScript.`;
  const markdown = `${figures}\n\n${size}\n\nThe browser was headless Chromium ${browser.version()}.${await otherMachineNote()}`;
  console.log(markdown);
  await writeSection(PAGE, "figures", markdown);
} finally {
  await browser.close();
  await relay.stop();
  await rm(data, { recursive: true, force: true });
}
