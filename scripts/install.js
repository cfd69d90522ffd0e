// Installs the dependencies unless they are there and current, so that `npm start` and `npm test`
// each work as the first command in a fresh clone. It can use nothing but Node itself.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm writes its own copy of the lock file when an install has finished.
if (changed("node_modules/.package-lock.json") < changed("package-lock.json")) {
  console.error("Installing dependencies. The first time, this can take a few minutes.");
  // This can run under `npm pack --dry-run`, whose flags it would inherit.
  const command = "npm ci --include=dev --no-dry-run --no-audit --no-fund --loglevel=error";
  process.exitCode = spawnSync(command, { shell: true, stdio: "inherit" }).status ?? 1;
}
