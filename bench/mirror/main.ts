/** `npm run bench:mirror [-- --files N --only TOOL --rounds N --idle SECONDS --profile FOLDER]` */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { parseCount } from "../../cli/arguments.js";
import { describeSetting } from "../report/machine.js";
import { table, writeSection } from "../report/markdown.js";
import { formatBytes, formatCount, formatMs, formatNumber, formatRatio } from "../report/units.js";
import { FILE_BYTES, Folders, FOLDERS } from "./folders.js";
import { regraft } from "./regraft.js";
import { type Measure, measureLive, measureOnce, type Recorder } from "./scenes.js";
import { syncthing } from "./syncthing.js";
import { unison } from "./unison.js";

const USUAL_FILES = 10_000;

const ROWS: Record<Measure, [label: string, format: (value: number) => string]> = {
  firstLive: ["First sync, live", formatMs],
  firstOnce: ["First sync, `--once` on each side", formatMs],
  renameLive: ["Rename the top folder, live", formatMs],
  renameOnce: ["Rename the top folder, `--once` on each side", formatMs],
  edit: ["One edit arrives", formatMs],
  nothingToDo: ["`--once` with nothing to do", formatMs],
  senderSettled: ["Sender's memory, settled", formatBytes],
  senderPeak: ["Sender's memory, peak", formatBytes],
  receiverSettled: ["Receiver's memory, settled", formatBytes],
  receiverPeak: ["Receiver's memory, peak", formatBytes],
  relaySettled: ["Relay's memory, settled", formatBytes],
  relayPeak: ["Relay's memory, peak", formatBytes],
  idleCpu: ["Share of a core when idle, each side", (share) => `${formatNumber(100 * share)}%`],
};

const { files, only, rounds, idle, profile } = new Command("bench:mirror")
  .option("--files <count>", "how many files", parseCount, USUAL_FILES)
  .addOption(
    new Option("--only <tool>", "only this one").choices(["regraft", "syncthing", "unison"]),
  )
  .option("--rounds <count>", "how often to measure each tool", parseCount, 3)
  .option("--idle <seconds>", "how long to watch the idle processes", parseCount, 30)
  .option("--profile <folder>", "write a CPU profile of each of Regraft's processes there")
  .parse()
  .opts<{ files: number; only?: string; rounds: number; idle: number; profile?: string }>();

const tools = [regraft(profile), syncthing, unison].filter(
  ({ name }) => only === undefined || only === name.toLowerCase(),
);
const peers = tools.filter(({ name }) => name !== "Regraft");
const versions = peers.map(({ name }) => `${name} ${versionOf(name.toLowerCase())}`);

// Exiting, as an error also does, kills every process that is still running. Then this removes their files.
const scratch = mkdtempSync(join(tmpdir(), "regraft-bench-"));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => process.exit(1));

const setting = await describeSetting();
const samples = new Map<string, number[]>();
for (let round = 1; round <= rounds; round++) {
  for (const { name, live, once } of tools) {
    console.error(`${name}, round ${round} of ${rounds}…`);
    const record: Recorder = (measure, value) => {
      samples.set(`${name} ${measure}`, [...(samples.get(`${name} ${measure}`) ?? []), value]);
      const [label, format] = ROWS[measure];
      console.error(`  ${label}: ${format(value)}`);
    };
    if (live) await inFolders(async (it) => measureLive(await live(it), it, 1000 * idle, record));
    if (once) await inFolders(async (it) => measureOnce(await once(it), it, record));
  }
}

const compared = only === undefined ? peers : [];
const markdown = [
  table(
    ["", ...tools.map(({ name }) => name), ...compared.map(({ name }) => `Regraft ÷ ${name}`)],
    // The keys of `ROWS` are exactly the measures.
    (Object.keys(ROWS) as Measure[]).map(row).filter((cells) => cells.slice(1).some(Boolean)),
  ),
  `${formatCount(files)} files of ${formatBytes(FILE_BYTES)} in ${FOLDERS} folders. ` +
    `${[rounds === 1 ? "One round" : `Medians of ${rounds} rounds`, ...versions].join("; ")}. ${setting}`,
].join("\n\n");
console.log(markdown);
if (files === USUAL_FILES && only === undefined && profile === undefined) {
  await writeSection("docs/mirror-performance.md", "mirror", markdown);
}

function versionOf(program: string): string {
  const { error, stdout } = spawnSync(program, [program === "unison" ? "-version" : "--version"]);
  if (error) throw new Error(`Install ${program}, or run with --only regraft.`, { cause: error });
  return /\d+\.\d+\.\d+/.exec(String(stdout))?.[0] ?? "";
}

async function inFolders(measure: (folders: Folders) => Promise<void>): Promise<void> {
  const home = mkdtempSync(join(scratch, "run-"));
  await measure(await Folders.make(home, files));
  rmSync(home, { recursive: true });
}

function median(tool: string, measure: Measure): number | undefined {
  const values = samples.get(`${tool} ${measure}`);
  return values?.toSorted((a, b) => a - b)[values.length >> 1];
}

function row(measure: Measure): string[] {
  const [label, format] = ROWS[measure];
  const figures = tools.map(({ name }) => median(name, measure));
  const ratios = compared.map(({ name }) => {
    const [ours, theirs] = [median("Regraft", measure), median(name, measure)];
    return ours !== undefined && theirs ? formatRatio(ours / theirs) : "";
  });
  return [label, ...figures.map((it) => (it === undefined ? "" : format(it))), ...ratios];
}
