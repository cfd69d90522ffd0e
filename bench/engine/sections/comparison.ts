/** Regraft beside its peers. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { table, verdict } from "../../report/markdown.js";
import { barPlot } from "../../report/plot.js";
import type { Effort } from "../../report/sampling.js";
import { formatBytes, formatCount, formatMs, formatRatio } from "../../report/units.js";
import { bundleSize } from "../bundle-size.js";
import { type LibraryTask, LIMIT_MS, type Result, run, timeCell } from "../jobs.js";
import { LIBRARIES, type LibraryName, WITH_MOVES } from "../libraries/index.js";
import { progress, type Report, type Section } from "./section.js";

/** Regraft should be `times` better than a rival, or come in under a number of bytes. */
type Target = { rival: "Loro" | "best"; times: number } | { under: number };

interface Row {
  readonly title: string;
  readonly job: LibraryTask | { task: "bundle" };
  readonly targets: readonly Target[];
  readonly effort?: Partial<Effort>;
}

type Results = Map<LibraryName, Result>;

const NAMES = Object.keys(LIBRARIES) as LibraryName[];
const PACKAGES = ["loro-crdt", "yjs", "@automerge/automerge", "json-joy"];
const size = 100_000;

/** Several rows need the saved tree and its making is not timed, so it gets longer. */
const SAVING = { maxRuns: 1, limitMs: 5 * LIMIT_MS };
/** Runs that edit one document are few, so that a fast library's does not outgrow a slow one's. */
const FEW_RUNS = 9;

const loro = (times: number): Target => ({ rival: "Loro", times });
const best = (times: number): Target => ({ rival: "best", times });

const moves = (count: number): Row => ({
  title: `100 folders, ${formatCount(count)} moves on each of 2 replicas, merged`,
  job: { task: "moves", count },
  targets: [loro(5), best(2)],
});
const remoteMove = (count: number): Row => ({
  title: `Large tree: one remote move, concurrent with ${formatCount(count)} local ones`,
  job: { task: "remote-move", size, count },
  targets: [loro(10)],
  // Two replicas load the tree before the first run.
  effort: { limitMs: 3 * LIMIT_MS, budgetMs: 4000, maxRuns: count > 100 ? FEW_RUNS : 150 },
});

const ROWS: Record<string, Row> = {
  "moves-100": moves(100),
  "moves-1000": moves(1000),
  "moves-10000": moves(10_000),
  adds: {
    title: "10,000 adds on each of 2 replicas, applied one at a time",
    job: { task: "adds", count: 10_000 },
    targets: [best(2)],
  },
  reorders: {
    title: "1,000-item list, 10,000 reorders on each of 2 replicas, merged",
    job: { task: "reorders", count: 10_000 },
    targets: [loro(3)],
  },
  "tree-build": {
    title: "Large tree: build 100,000 items",
    job: { task: "build", size },
    targets: [best(2)],
  },
  "tree-moves": {
    title: "Large tree: 10,000 local moves",
    job: { task: "local-moves", size },
    effort: { budgetMs: 4000, maxRuns: FEW_RUNS },
    targets: [best(2)],
  },
  "tree-load": {
    title: "Large tree: load it and read every name",
    job: { task: "load", size },
    targets: [best(3)],
  },
  "tree-memory": {
    title: "Large tree: memory after that (RSS growth)",
    job: { task: "memory", size },
    // A second run would reuse the first one's pages.
    effort: { maxRuns: 1 },
    targets: [best(2)],
  },
  "tree-saved": {
    title: "Large tree: saved, gzipped",
    job: { task: "save", size },
    targets: [best(1)],
  },
  "tree-remote-100": remoteMove(100),
  "tree-remote-10000": remoteMove(10_000),
  bundle: {
    title: "Bundle, minified and gzipped",
    job: { task: "bundle" },
    targets: [{ under: 26_000 }],
  },
};

/** Runs jobs, and has each library save the large tree once for all the jobs that load it. */
class Runner {
  private readonly folder = mkdtempSync(join(tmpdir(), "regraft-bench-"));
  private readonly saves: Results = new Map();

  async measure({ job, effort }: Row): Promise<Results> {
    const libraries = job.task === "remote-move" ? WITH_MOVES : NAMES;
    const results: Results = new Map(libraries.map((library) => [library, undefined]));
    if (job.task === "bundle") {
      for (const name of libraries) results.set(name, { value: await bundleSize(name), runs: 1 });
      return results;
    }

    let able = libraries;
    if ("size" in job && job.task !== "build") {
      const unsaved = libraries.filter((library) => !this.saves.has(library));
      await this.run({ task: "save", size }, unsaved, this.saves, SAVING);
      if (job.task === "save") return new Map(NAMES.map((name) => [name, this.saves.get(name)]));
      able = libraries.filter((library) => this.saves.get(library));
    }
    await this.run(job, able, results, effort);
    return results;
  }

  close(): void {
    rmSync(this.folder, { recursive: true });
  }

  private async run(
    task: LibraryTask,
    libraries: readonly LibraryName[],
    results: Results,
    effort: Row["effort"],
  ): Promise<void> {
    const jobs = libraries.map((library) => ({
      ...task,
      library,
      file: join(this.folder, library),
    }));
    (await run(jobs, effort)).forEach((result, at) => results.set(libraries[at], result));
  }
}

function isTime({ job }: Row): boolean {
  return !["memory", "save", "bundle"].includes(job.task);
}

function cell(row: Row, results: Results, library: LibraryName): string {
  if (!results.has(library)) return "not cycle-safe";
  const result = results.get(library);
  if (result && !isTime(row)) return formatBytes(result.value);
  return timeCell(result) + (result?.note ? `, ${result.note}` : "");
}

function judge(target: Target, results: Results): string {
  const valueOf = (library: LibraryName): number => results.get(library)?.value ?? Infinity;
  const ours = valueOf("Regraft");
  if ("under" in target)
    return `under ${formatBytes(target.under)}: ${verdict(ours < target.under)}`;

  const peers = NAMES.filter((library) => library !== "Regraft");
  const [leader] = peers.sort((a, b) => valueOf(a) - valueOf(b));
  const rival = target.rival === "best" ? leader : target.rival;
  if (valueOf(rival) === Infinity) return `no ratio, as ${rival} ran out of time`;
  const ratio = valueOf(rival) / ours;
  const wanted = `${target.times}× ${target.rival === "best" ? "the best" : rival}`;
  return `${formatRatio(ratio)} ${rival}; ${wanted}: ${verdict(ratio >= target.times)}`;
}

function versionOf(name: string): string {
  const manifest = readFileSync(join("bench/node_modules", name, "package.json"), "utf8");
  return `${name} ${(JSON.parse(manifest) as { version: string }).version}`;
}

async function measure(picked: readonly string[]): Promise<Report> {
  const measured: [Row, Results][] = [];
  const runner = new Runner();
  try {
    for (const name of picked) {
      const row = ROWS[name];
      const results = await runner.measure(row);
      for (const library of results.keys()) progress(name, library, cell(row, results, library));
      measured.push([row, results]);
    }
  } finally {
    runner.close();
  }

  const rows = measured.map(([row, results]) => [
    row.title,
    ...NAMES.map((library) => cell(row, results, library)),
    row.targets.map((target) => judge(target, results)).join("<br>"),
  ]);
  const groups = measured
    .filter(([row]) => isTime(row))
    .map(([row, results]) => ({
      label: row.title,
      bars: [...results].map(([label, result]) => ({
        label,
        value: result?.value,
        note: cell(row, results, label),
      })),
    }));
  const axis = {
    label: "Median time, on a logarithmic scale. Shorter is better.",
    format: formatMs,
  };
  return {
    markdown: [
      table(["Workload", ...NAMES, "Regraft's lead, and its target"], rows),
      `Peers: ${PACKAGES.map(versionOf).join(", ")}. The time limit was ${formatMs(LIMIT_MS)}.`,
    ].join("\n\n"),
    plots: { "peers.svg": barPlot("Regraft and its peers", axis, groups) },
  };
}

export const comparison: Section = { name: "peers", workloads: Object.keys(ROWS), measure };
