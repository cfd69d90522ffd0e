// Installs what a command needs unless it is there and current, so that `npm start` and `npm test`
// each work as the first command in a fresh clone. It can use nothing but Node itself.
//
//   node scripts/install.js [tools] [peers]
//
// What builds and runs the app is always installed. `tools` adds tools/package.json, and `peers`
// adds bench/package.json.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";

const wanted = process.argv.slice(2);
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm writes its own copy of the lock file when an install has finished.
const isStale = (folder) =>
  changed(join(folder, "node_modules/.package-lock.json")) <
  changed(join(folder, "package-lock.json"));

// An npm that runs this passes its own flags on in the environment, such as `npm pack --dry-run`
// and `npm install --global`.
const FLAGS =
  "--include=dev --ignore-scripts --no-dry-run --no-global --no-audit --no-fund --loglevel=error";

function install(what, cwd, flags = "") {
  console.error(`Installing ${what}.`);
  const stdio = ["ignore", process.stderr, process.stderr];
  const { status } = spawnSync(`npm ci ${FLAGS} ${flags}`, { cwd, shell: true, stdio });
  if (status !== 0) process.exit(status ?? 1);
}

const hasTools = existsSync("node_modules/regraft-tools");
if (wanted.includes("tools") || hasTools) {
  if (isStale(".") || !hasTools) install("the dependencies and the test tools", ".");
} else if (isStale(".")) {
  install("the dependencies", ".", "--workspaces=false");
}

if (wanted.includes("peers")) {
  if (isStale("bench")) install("the libraries that the benchmarks compare", "bench");
  // The compiled benchmarks find them through this link.
  mkdirSync("build/bench", { recursive: true });
  if (!existsSync("build/bench/node_modules")) {
    rmSync("build/bench/node_modules", { force: true });
    symlinkSync(resolve("bench/node_modules"), "build/bench/node_modules", "junction");
  }
}
