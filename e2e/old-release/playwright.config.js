// `npm run check:old`. Its files end in .check.ts, so that `npm test` passes them over.
import base from "../../playwright.config.js";

export default {
  ...base,
  testDir: ".",
  testMatch: "*.check.ts",
  projects: undefined,
  // An old client is told after up to three of the relay's real heartbeats, of 5 seconds each.
  timeout: 300_000,
  expect: { timeout: 60_000 },
  globalSetup: "./build-release.ts",
  outputDir: "../../test-results/old-release",
};
