/** Typing in a string, beside the peers that are made for that. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { table } from "../../report/markdown.js";
import { median } from "../../report/sampling.js";
import { formatBytes, formatCount, formatMs, formatRatio } from "../../report/units.js";
import { LIMIT_MS, type Result, run, type TypingTask } from "../jobs.js";
import { WITH_TEXT } from "../libraries/index.js";
import { traceAt } from "../workloads/typing.js";
import { progress, type Report, type Section } from "./section.js";

interface Row {
  readonly title: string;
  readonly task: TypingTask;
  /** How many processes it is the median of, each with one run. Without it, one process warms up. */
  readonly processes?: number;
}

/** The first leaves the file that others load. */
const ROWS: readonly Row[] = [
  { title: "Saved, gzipped", task: "typing-size", processes: 1 },
  { title: "Replay, in a fresh process", task: "typing-replay", processes: 5 },
  { title: "Replay, warm", task: "typing-replay" },
  { title: "Load and read, in a fresh process", task: "typing-load", processes: 9 },
  { title: "Load and read, warm", task: "typing-load" },
  { title: "Memory after the replay", task: "typing-replay-memory", processes: 1 },
  { title: "Memory after the load", task: "typing-load-memory", processes: 1 },
];

/** A figure for each library, or NaN where it ran out of time. */
async function measureRow(
  { task, processes }: Row,
  trace: string | undefined,
  folder: string,
): Promise<number[]> {
  const jobs = WITH_TEXT.map((library) => ({
    task,
    trace,
    typist: library,
    file: join(folder, library),
  }));
  const effort = { limitMs: 3 * LIMIT_MS, ...(processes && { maxRuns: 1 }) };
  const rounds: Result[][] = [];
  while (rounds.length < (processes ?? 1)) rounds.push(await run(jobs, effort));
  return jobs.map((_, at) => median(rounds.map((results) => results[at]?.value ?? NaN)));
}

async function measureTrace(trace: string | undefined): Promise<string> {
  const name =
    trace === undefined ? "Generated" : basename(trace).replace(/^typing-|\.json(\.gz)?$/g, "");
  const title = `${name}: ${formatCount(traceAt(trace).keystrokes.length)} changes`;
  const folder = mkdtempSync(join(tmpdir(), "regraft-bench-"));
  const rows: string[][] = [];
  try {
    for (const row of ROWS) {
      const figures = await measureRow(row, trace, folder);
      const format = /size|memory/.test(row.task) ? formatBytes : formatMs;
      const cells = figures.map((figure, at) => {
        if (Number.isNaN(figure)) return "out of time";
        // WebAssembly's memory grows by whole pages, and a small text may fit in those that it has.
        if (figure <= 0) return "no growth";
        return at === 0 ? format(figure) : `${format(figure)}, ${formatRatio(figure / figures[0])}`;
      });
      cells.forEach((cell, at) => progress(row.task, WITH_TEXT[at], cell));
      rows.push([row.title, ...cells]);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return table([title, ...WITH_TEXT], rows);
}

/** With no recordings, the typing is generated. The two kinds of result are kept apart. */
export function typing(recordings: readonly string[]): Section {
  const measure = async (): Promise<Report> => {
    const tables: string[] = [];
    for (const trace of recordings.length > 0 ? recordings : [undefined])
      tables.push(await measureTrace(trace));
    return { markdown: tables.join("\n\n"), plots: {} };
  };
  return {
    name: recordings.length > 0 ? "recorded-typing" : "typing",
    workloads: ["typing"],
    measure,
  };
}
