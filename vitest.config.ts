import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{src,cli,server,bench,verify}/**/*.test.ts"],
    globalSetup: "server/testing/postgres-setup.ts",
    // The default leaves one core idle, which on two doubles the time.
    maxWorkers: "100%",
    // No test is timed. This only ends one that hangs.
    testTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 10 } },
  },
});
