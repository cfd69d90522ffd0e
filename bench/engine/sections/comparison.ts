/** Regraft beside its peers. */
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { table, verdict } from "../../report/markdown.js";
import { barPlot } from "../../report/plot.js";
import { formatBytes, formatCount, formatMs, formatRatio } from "../../report/units.js";
import { bundleSize } from "../bundle-size.js";
import { type LibraryTask, LIMIT_SECONDS, type Result, run, timeCell } from "../jobs.js";
import { LIBRARIES, type LibraryName, WITH_MOVES } from "../libraries/library.js";
import { progress, type Report, type Section } from "./section.js";

/** Regraft should be `times` better than a rival, or come in under a number of bytes. */
type Target = { rival: "Loro" | "best"; times: number } | { under: number };

interface Row {
  readonly title: string;
  readonly job: LibraryTask | { task: "bundle" };
  readonly targets: readonly Target[];
}

type Results = Map<LibraryName, Result | undefined>;

const NAMES = Object.keys(LIBRARIES) as LibraryName[];
const PACKAGES = ["loro-crdt", "yjs", "@automerge/automerge", "json-joy"];
const size = 100_000;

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
    targets: [{ under: 20_000 }],
  },
};

/** Runs jobs, and has each library save the large tree once for all the jobs that load it. */
class Runner {
  private readonly folder = mkdtempSync(join(tmpdir(), "regraft-bench-"));
  private readonly saves: Results = new Map();

  async measure(job: Row["job"], library: LibraryName): Promise<Result | undefined> {
    if (job.task === "bundle") return { value: await bundleSize(library), runs: 1 };
    const file = join(this.folder, library);
    if ("size" in job && job.task !== "build") {
      if (!this.saves.has(library)) {
        // Several rows need this file and it is not timed, so it gets longer.
        const saved = await run({ task: "save", size, library, file }, 3 * LIMIT_SECONDS);
        this.saves.set(library, saved);
      }
      if (job.task === "save" || !existsSync(file)) return this.saves.get(library);
    }
    // Two replicas load the tree before this one starts.
    return run({ ...job, library, file }, (job.task === "remote-move" ? 3 : 1) * LIMIT_SECONDS);
  }

  close(): void {
    rmSync(this.folder, { recursive: true });
  }
}

function isTime({ job }: Row): boolean {
  return !["memory", "save", "bundle"].includes(job.task);
}

function cell(row: Row, results: Results, library: LibraryName): string {
  if (!results.has(library)) return "not cycle-safe";
  const result = results.get(library);
  if (result && !isTime(row)) return formatBytes(result.value);
  return timeCell(result) + (result?.damage ? `, ${result.damage}` : "");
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
  const manifest = readFileSync(join("node_modules", name, "package.json"), "utf8");
  return `${name} ${(JSON.parse(manifest) as { version: string }).version}`;
}

async function measure(picked: readonly string[]): Promise<Report> {
  const measured: [Row, Results][] = [];
  const runner = new Runner();
  try {
    for (const name of picked) {
      const row = ROWS[name];
      const results: Results = new Map();
      for (const library of row.job.task === "remote-move" ? WITH_MOVES : NAMES) {
        results.set(library, await runner.measure(row.job, library));
        progress(name, library, cell(row, results, library));
      }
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
      `Peers: ${PACKAGES.map(versionOf).join(", ")}. The time limit was ${LIMIT_SECONDS} s.`,
    ].join("\n\n"),
    plots: { "peers.svg": barPlot("Regraft and its peers", axis, groups) },
  };
}

export const comparison: Section = { name: "peers", workloads: Object.keys(ROWS), measure };
