// Run by scripts/check-package.js, which builds the example and names its folder in KANBAN.
import base from "../../playwright.config.js";

export default {
  ...base,
  testDir: ".",
  testMatch: "*.check.ts",
  projects: undefined,
  workers: 1,
  outputDir: "../../test-results/kanban",
};
