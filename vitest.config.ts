import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{src,cli,server,bench,verify}/**/*.test.ts"],
    globalSetup: "server/testing/postgres-setup.ts",
    // Many tests spend their time waiting for a relay or a disk, so there are more workers than cores.
    maxWorkers: availableParallelism() + 2,
    // No test is timed. This only ends one that hangs.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 10 } },
  },
});
