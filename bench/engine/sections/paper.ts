/** The paper's evaluation, with each optimisation's share. */
import { table } from "../../report/markdown.js";
import { linePlot } from "../../report/plot.js";
import { formatCount, formatMs, formatRatio } from "../../report/units.js";
import { LIMIT_MS, type Result, run, timeCell } from "../jobs.js";
import { type VariantName, VARIANTS } from "../variants/variants.js";
import { progress, type Report, type Section } from "./section.js";

const COUNTS = [10, 100, 1000, 10_000];

const EXPERIMENTS = {
  "paper-moves": {
    title: "Two replicas that diverged by moves",
    edits: "moves",
    variants: ["replay", "restore", "batch", "lifecycle"],
  },
  // One change at a time leaves batch updating nothing to do, as in the paper.
  "paper-adds": {
    title: "Two replicas that diverged by adds",
    edits: "adds",
    variants: ["replay", "restore", "lifecycle", "off"],
  },
} satisfies Record<string, { title: string; edits: string; variants: VariantName[] }>;

type Series = Map<VariantName, Result[]>;

/** False if the next size, growing as the last one did, would take most of the limit for one run. */
function mayFinish(results: readonly Result[]): boolean {
  if (results.length < 2) return true;
  const [before, last] = results.slice(-2);
  return !!before && !!last && last.value ** 2 / before.value < LIMIT_MS / 2;
}

function describeOverhead(series: Series): string {
  const [on, off] = [series.get("lifecycle")?.at(-1), series.get("off")?.at(-1)];
  if (!on || !off) return "The overhead of move support is unknown, as a run was out of time.";
  return `With move support, the largest run takes ${formatRatio(on.value / off.value)} as long as without.`;
}

async function measure(picked: readonly string[]): Promise<Report> {
  const parts: string[] = [];
  const plots: Report["plots"] = {};
  for (const task of picked as (keyof typeof EXPERIMENTS)[]) {
    const { title, edits, variants } = EXPERIMENTS[task];
    const series: Series = new Map(variants.map((variant) => [variant, []]));
    for (const count of COUNTS) {
      const able = variants.filter((variant) => mayFinish(series.get(variant) ?? []));
      const jobs = able.map((variant) => ({ task, variant, count }));
      const results = await run(jobs, { budgetMs: count < 10_000 ? 600 : 2500 });
      able.forEach((variant, at) => series.get(variant)?.push(results[at]));
      progress(task, `N = ${count}`, results.map(timeCell).join(", "));
    }

    const lines = [...series].map(([variant, results]) => ({
      label: VARIANTS[variant].title,
      points: results.flatMap((result, at) =>
        result ? [[COUNTS[at], result.value] as const] : [],
      ),
    }));
    const x = { label: `N, the ${edits} made by each replica`, format: formatCount };
    plots[`${task}.svg`] = linePlot(
      title,
      x,
      { label: "Time to converge", format: formatMs },
      lines,
    );
    parts.push(
      `![${title}: time to converge over N](plots/${task}.svg)`,
      table(
        [`N ${edits} each`, ...COUNTS.map(formatCount)],
        [...series].map(([variant, results]) => [
          VARIANTS[variant].title,
          ...COUNTS.map((_, at) => (at < results.length ? timeCell(results[at]) : "not run")),
        ]),
      ),
    );
    if (series.has("off")) parts.push(describeOverhead(series));
  }
  return { markdown: parts.join("\n\n"), plots };
}

export const paper: Section = { name: "paper", workloads: Object.keys(EXPERIMENTS), measure };
