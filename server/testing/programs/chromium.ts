import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { HAS_APT, unpackPackages } from "./apt.js";
import { DOWNLOADS, findOrFetch, onPath } from "./places.js";

const UNPACKED = join(DOWNLOADS, "chromium");
/** Chromium without its windows, in which the tests take little more than half the time. */
const SHELL = "chromium-headless-shell";

/** The path of a Chrome or Chromium, which is fetched if there is none. */
export function getChromium(): string {
  const path = findOrFetch("Chromium", findChromium, [
    {
      name: "Debian's build",
      // Ubuntu's package only installs a snap.
      isAvailable: HAS_APT && /^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8")),
      fetch: () =>
        unpackPackages(UNPACKED, [SHELL, "chromium-common", "fonts-liberation"], () => [
          `usr/lib/chromium/${SHELL}`,
        ]),
    },
    { name: "Playwright's build", isAvailable: true, fetch: fetchFromPlaywright },
  ]);
  if (path) return path;
  throw new Error("There is no browser. Install Chrome or Chromium, or name one in CHROME_PATH.");
}

function findChromium(): string | undefined {
  if (process.env.CHROME_PATH) return process.env.CHROME_PATH;
  const installed = [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
  ];
  return [
    ...onPath(SHELL),
    ...onPath("google-chrome", "google-chrome-stable", "chromium", "chromium-browser"),
    ...installed,
    join(UNPACKED, "bin", SHELL),
    chromium.executablePath(),
  ].find((path) => existsSync(path) && runs(path));
}

/** A command may be only a stub, or lack its libraries. On Windows, asking would open a window. */
function runs(path: string): boolean {
  return process.platform === "win32" || spawnSync(path, ["--version"]).status === 0;
}

function fetchFromPlaywright(): void {
  const cli = createRequire(import.meta.url).resolve("@playwright/test/cli");
  const args = [cli, "install", "chromium", "--no-shell"];
  execFileSync(process.execPath, args, { stdio: ["ignore", 2, 2] });
}
