/** Regraft beside its peers. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { table } from "../../report/markdown.js";
import { barPlot } from "../../report/plot.js";
import type { Effort } from "../../report/sampling.js";
import { formatBytes, formatCount, formatMs, formatRatio } from "../../report/units.js";
import { bundleSize } from "../bundle-size.js";
import { type LibraryTask, LIMIT_MS, type Result, run, timeCell } from "../jobs.js";
import { LIBRARIES, type LibraryName, WITH_MOVES } from "../libraries/index.js";
import { progress, type Report, type Section } from "./section.js";

/** A peer that Regraft is compared with. "best" is the one with the lowest figure. */
type Rival = "Loro" | "best";

interface Row {
  readonly title: string;
  readonly job: LibraryTask | { task: "bundle" };
  readonly rivals: readonly Rival[];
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

const moves = (count: number): Row => ({
  title: `100 folders, ${formatCount(count)} moves on each of 2 replicas, merged`,
  job: { task: "moves", count },
  rivals: ["Loro", "best"],
});
const remoteMove = (count: number): Row => ({
  title: `Large tree: one remote move, concurrent with ${formatCount(count)} local ones`,
  job: { task: "remote-move", size, count },
  rivals: ["Loro"],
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
    rivals: ["best"],
  },
  reorders: {
    title: "1,000-item list, 10,000 reorders on each of 2 replicas, merged",
    job: { task: "reorders", count: 10_000 },
    rivals: ["Loro"],
  },
  "tree-build": {
    title: "Large tree: build 100,000 items",
    job: { task: "build", size },
    rivals: ["best"],
  },
  "tree-moves": {
    title: "Large tree: 10,000 local moves",
    job: { task: "local-moves", size },
    effort: { budgetMs: 4000, maxRuns: FEW_RUNS },
    rivals: ["best"],
  },
  "tree-load": {
    title: "Large tree: load it and read every name",
    job: { task: "load", size },
    rivals: ["best"],
  },
  "tree-memory": {
    title: "Large tree: memory after that (RSS growth)",
    job: { task: "memory", size },
    // A second run would reuse the first one's pages.
    effort: { maxRuns: 1 },
    rivals: ["best"],
  },
  "tree-saved": {
    title: "Large tree: saved, gzipped",
    job: { task: "save", size },
    rivals: ["best"],
  },
  "tree-remote-100": remoteMove(100),
  "tree-remote-10000": remoteMove(10_000),
  bundle: {
    title: "Bundle, minified and gzipped",
    job: { task: "bundle" },
    rivals: [],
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

function lead(against: Rival, results: Results): string {
  const valueOf = (library: LibraryName): number => results.get(library)?.value ?? Infinity;
  const peers = NAMES.filter((library) => library !== "Regraft");
  const [leader] = peers.sort((a, b) => valueOf(a) - valueOf(b));
  const rival = against === "best" ? leader : against;
  if (valueOf(rival) === Infinity) return `no ratio, as ${rival} ran out of time`;
  return `${formatRatio(valueOf(rival) / valueOf("Regraft"))} ${rival}`;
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
    row.rivals.map((rival) => lead(rival, results)).join("<br>"),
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
      table(["Workload", ...NAMES, "Regraft's lead"], rows),
      `Peers: ${PACKAGES.map(versionOf).join(", ")}. The time limit was ${formatMs(LIMIT_MS)}.`,
    ].join("\n\n"),
    plots: { "peers.svg": barPlot("Regraft and its peers", axis, groups) },
  };
}

export const comparison: Section = { name: "peers", workloads: Object.keys(ROWS), measure };
