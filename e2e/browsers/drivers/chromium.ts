import type { Browser } from "@playwright/test";
import { type Driver, VIEWPORT } from "./driver.js";

export async function launchChromium(browser: Browser): Promise<Driver> {
  const context = await browser.newContext({ viewport: VIEWPORT });
  const page = await context.newPage();
  return {
    open: async (url) => void (await page.goto(url)),
    reload: async () => void (await page.reload()),
    evaluate: (script, ...args) => page.evaluate(`(${script})(...${JSON.stringify(args)})`),
    moveMouse: ({ x, y }) => page.mouse.move(x, y),
    mouseDown: () => page.mouse.down(),
    mouseUp: () => page.mouse.up(),
    async press(keys) {
      // Playwright has no key for a character that is not on a US keyboard.
      if (/[^ -~]/.test(keys[0])) return page.keyboard.type(keys[0]);
      for (const key of keys) await page.keyboard.down(key);
      for (const key of keys.toReversed()) await page.keyboard.up(key);
    },
    setFiles: (selector, paths) => page.setInputFiles(selector, paths),
    close: () => context.close(),
  };
}
