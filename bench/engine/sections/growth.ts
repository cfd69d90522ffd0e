/** What ten times the size costs. */
import { table } from "../../report/markdown.js";
import { formatBytes, formatCount, formatMs, formatRatio } from "../../report/units.js";
import { run } from "../jobs.js";
import { type ShapeName, SHAPES } from "../workloads/growth.js";
import { progress, type Report, type Section } from "./section.js";

/** Every one of these should finish, so this only ends one that hangs. */
const LIMIT_MS = 300_000;
/** Enough runs that the larger size, too, is measured after the compiler has settled. */
const BUDGET_MS = 2500;

async function grow(task: "growth-time" | "growth-memory", shape: ShapeName): Promise<string[]> {
  const format = task === "growth-time" ? formatMs : formatBytes;
  const { size } = SHAPES[shape];
  const jobs = [size / 10, size].map((size) => ({ task, shape, size }));
  const maxRuns = task === "growth-memory" ? 1 : undefined;
  const [small, large] = await run(jobs, { budgetMs: BUDGET_MS, limitMs: LIMIT_MS, maxRuns });
  if (!small || !large) return ["out of time", ""];
  const growth = large.value / small.value;
  return [`${format(small.value)} → ${format(large.value)}`, formatRatio(growth)];
}

async function measure(picked: readonly string[]): Promise<Report> {
  const rows: string[][] = [];
  for (const name of picked) {
    const shape = name.replace("growth-", "") as ShapeName;
    const { title, size } = SHAPES[shape];
    const cells = [...(await grow("growth-time", shape)), ...(await grow("growth-memory", shape))];
    progress(name, "Regraft", cells.join("; "));
    rows.push([title, `${formatCount(size / 10)} → ${formatCount(size)}`, ...cells]);
  }
  return {
    markdown: table(["What grows", "Size", "Time", "Growth", "Memory", "Growth"], rows),
    plots: {},
  };
}

const workloads = Object.keys(SHAPES).map((shape) => `growth-${shape}`);

export const growth: Section = { name: "growth", workloads, measure };
