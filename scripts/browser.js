// Finds a Chromium for the browser tests. Run by itself, it makes sure that there is one.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const COMMANDS = ["google-chrome", "google-chrome-stable", "chromium", "chromium-browser"];
const INSTALLED = [
  ...(process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => COMMANDS.map((command) => join(folder, command))),
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

/** The browser's path, or undefined for the one that Playwright downloads. */
export async function findBrowser() {
  const found = process.env.CHROME_PATH || INSTALLED.find((path) => existsSync(path));
  if (found || process.platform !== "linux" || process.arch !== "x64") return found;
  const { default: chromium } = await import("@sparticuz/chromium");
  return chromium.executablePath();
}

if (process.argv[1] === fileURLToPath(import.meta.url) && !(await findBrowser())) {
  const command = "npx playwright install chromium --only-shell";
  process.exitCode = spawnSync(command, { shell: true, stdio: "inherit" }).status ?? 1;
}
