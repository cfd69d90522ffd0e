/** An ordinary Firefox, over WebDriver BiDi. Playwright can drive only its own patched build. */
import { existsSync } from "node:fs";
import { onPath } from "../../../server/testing/programs/places.js";
import { type Driver, VIEWPORT } from "./driver.js";

/** Firefox calls its maker even with telemetry off. Loopback, where the app is, bypasses a proxy. */
const NO_INTERNET = {
  "network.proxy.type": 1,
  "network.proxy.http": "127.0.0.1",
  "network.proxy.http_port": 9,
  "network.proxy.ssl": "127.0.0.1",
  "network.proxy.ssl_port": 9,
  "network.proxy.failover_direct": false,
  "network.proxy.allow_bypass": false,
  "network.dns.disablePrefetch": true,
  "network.trr.mode": 5,
};

export async function launchFirefox(): Promise<Driver> {
  const executablePath =
    process.env.FIREFOX_PATH ||
    [...onPath("firefox", "firefox-esr"), "/Applications/Firefox.app/Contents/MacOS/firefox"].find(
      (path) => existsSync(path),
    );
  if (!executablePath) throw new Error("Install Firefox, or name it in FIREFOX_PATH.");
  const { launch } = await import("puppeteer-core");
  const browser = await launch({
    browser: "firefox",
    executablePath,
    defaultViewport: VIEWPORT,
    extraPrefsFirefox: NO_INTERNET,
    timeout: 0,
  });
  const page = await browser.newPage();
  return {
    open: async (url) => void (await page.goto(url, { timeout: 0 })),
    reload: async () => void (await page.reload({ timeout: 0 })),
    evaluate: (script, ...args) => page.evaluate(`(${script})(...${JSON.stringify(args)})`),
    moveMouse: ({ x, y }) => page.mouse.move(x, y),
    mouseDown: () => page.mouse.down(),
    mouseUp: () => page.mouse.up(),
    async press(keys) {
      for (const key of keys) await page.keyboard.down(key);
      for (const key of keys.toReversed()) await page.keyboard.up(key);
    },
    setFiles: async (selector, paths) => (await page.$(selector)).uploadFile(...paths),
    close: () => browser.close(),
  };
}
