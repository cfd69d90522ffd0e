import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";

test("the check for import circles sees type imports, dynamic imports and TSX", () => {
  const folder = mkdtempSync(join(tmpdir(), "regraft-circle-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "a.ts"), 'import type { B } from "./b.js";\nexport type A = B[];');
  writeFileSync(join(folder, "b.tsx"), 'export type B = 1;\nexport const c = import("./c.js");');
  writeFileSync(join(folder, "c.ts"), 'export type C = import("./a.js").A;');

  const { status, stdout } = spawnSync(
    resolve("node_modules/.bin/depcruise"),
    ["--config", resolve(".dependency-cruiser.js"), "."],
    { cwd: folder, encoding: "utf8" },
  );
  expect(stdout).toMatch(/no-circular.*a\.ts.*b\.tsx.*c\.ts.*a\.ts/s);
  expect(status).toBe(1);
});
