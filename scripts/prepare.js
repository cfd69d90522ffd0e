// Builds the package for `npm pack`, and for whoever installs it from a git URL.
import { spawnSync } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";

const { INIT_CWD = ".", npm_command: command = "" } = process.env;

// npm also runs this in a clone: after installing its dependencies, which needs no build, and for
// `npx regraft`, which must not rebuild what a relay may be serving.
const isInClone = realpathSync(INIT_CWD) === realpathSync(".");
const isBuilt = command === "exec" && existsSync("dist/app/index.html");
if (!isBuilt && !(isInClone && /^(ci|install)$/.test(command))) {
  // Callers read the tarball's name from stdout.
  const stdio = ["ignore", process.stderr, process.stderr];
  process.exitCode = spawnSync("npm run -s build", { shell: true, stdio }).status ?? 1;
}
