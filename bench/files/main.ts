/** `npm run bench:files [-- FOLDER --rounds N]` */
import { execFile } from "node:child_process";
import { cpSync, lstatSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { Command } from "commander";
import { parseCount } from "../../cli/arguments.js";
import { ServerProcess } from "../../server/testing/server-process.js";
import { otherMachineNote } from "../report/machine.js";
import { table, writeSection } from "../report/markdown.js";
import { formatBytes, formatCount, formatMs, formatRatio } from "../report/units.js";

const CLI = resolve("dist/server/cli.js");
/** Installed packages, at the versions in the lock files: code, type declarations and source maps. */
const PACKAGES = [
  "node_modules/@babel",
  "node_modules/@radix-ui",
  "node_modules/lucide-react",
  "bench/node_modules/rxjs",
];

const command = new Command("bench:files")
  .argument("[folder]", "measure this folder instead, and leave the docs alone")
  .option("--rounds <count>", "how often to run each command", parseCount, 5)
  .parse();
const given = command.args.at(0);
const { rounds } = command.opts<{ rounds: number }>();

const scratch = mkdtempSync(join(tmpdir(), "regraft-bench-"));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
process.once("SIGINT", () => process.exit(1));

async function run(program: string, ...args: string[]): Promise<string> {
  return (await promisify(execFile)(program, args, { maxBuffer: 1 << 28 })).stdout;
}

/** Times a command and the `sync` after it, and returns its last line of output. */
async function timed(times: number[], program: string, ...args: string[]): Promise<string> {
  await run("sync");
  const start = performance.now();
  const output = await run(program, ...args);
  await run("sync");
  times.push(performance.now() - start);
  return output.trimEnd().split("\n").at(-1) ?? "";
}

// A copy without symbolic links, which an import skips.
const source = join(scratch, "source");
const filter = (path: string): boolean => !lstatSync(path).isSymbolicLink();
for (const folder of given ? [given] : PACKAGES) {
  cpSync(folder, join(source, basename(folder)), { recursive: true, filter });
}

const serve = ["serve", "--port", "0", "--data", join(scratch, "data")];
const relay = await ServerProcess.start(pathToFileURL(CLI), serve);
const [copies, imports, exports]: number[][] = [[], [], []];
for (let round = 0; round < rounds; round++) {
  const [copy, out] = [join(scratch, `copy-${round}`), join(scratch, `out-${round}`)];
  await timed(copies, "cp", "-r", source, copy);
  const link = await timed(imports, process.execPath, CLI, "import", source, relay.url);
  await timed(exports, process.execPath, CLI, "export", link, out);
  // It fails, and so ends the benchmark, unless the two are identical.
  await run("diff", "-r", source, out);
}
await relay.stop();

const median = (times: number[]): number => times.toSorted((a, b) => a - b)[times.length >> 1];
const row = (name: string, times: number[]): string[] => {
  const ratio = median(times) / median(copies);
  const range = `${formatMs(Math.min(...times))} to ${formatMs(Math.max(...times))}`;
  const comparison = times === copies ? "" : formatRatio(ratio);
  return [`\`${name}\``, formatMs(median(times)), range, comparison];
};
const files = readdirSync(source, { recursive: true, encoding: "utf8" })
  .map((path) => lstatSync(join(source, path)))
  .filter((stats) => stats.isFile());
const bytes = files.reduce((sum, { size }) => sum + size, 0);
const markdown = [
  table(
    ["Command, and then `sync`", "Median", "Range", "Beside `cp`"],
    [row("cp -r", copies), row("regraft import", imports), row("regraft export", exports)],
  ),
  `${formatCount(files.length)} files of ${formatBytes(bytes)} in all, ${rounds} rounds.${await otherMachineNote()}`,
].join("\n\n");
console.log(markdown);
if (!given) await writeSection("docs/command-line.md", "files", markdown);
