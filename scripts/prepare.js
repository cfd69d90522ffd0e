// Builds the package for `npm pack`, and for whoever installs it from a git URL.
import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";

const { INIT_CWD = ".", npm_command: command = "" } = process.env;

// npm also runs this after installing a clone's own dependencies, which needs no build.
const isOwnInstall = /^(ci|install)$/.test(command) && realpathSync(INIT_CWD) === realpathSync(".");
if (!isOwnInstall) {
  // Callers read the tarball's name from stdout.
  const stdio = ["ignore", process.stderr, process.stderr];
  process.exitCode = spawnSync("npm run -s build", { shell: true, stdio }).status ?? 1;
}
