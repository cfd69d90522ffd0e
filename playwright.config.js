import { defineConfig } from "@playwright/test";
import { getChromium } from "./server/testing/programs/chromium.js";

export default defineConfig({
  testDir: "e2e",
  projects: [
    { name: "chromium" },
    // These are driven by e2e/browsers/drivers, and not by Playwright.
    { name: "firefox", testDir: "e2e/browsers" },
    { name: "webkit", testDir: "e2e/browsers" },
  ],
  fullyParallel: true,
  workers: 3,
  forbidOnly: true,
  reporter: "list",
  // No test is timed. These only end one that hangs.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: {
    viewport: { width: 1200, height: 720 },
    actionTimeout: 20_000,
    launchOptions: {
      executablePath: getChromium(),
      // `localhost` counts as secure, so plain http is tested under a name that does not.
      args: ["--host-resolver-rules=MAP regraft.test 127.0.0.1", "--no-proxy-server"],
    },
  },
});
