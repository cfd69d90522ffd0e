/** Modification times, the executable bit and a mirror's state, through the built command. */
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { regraft } from "../server/testing/command-line.js";
import { temporaryFolder, TestRelay } from "../server/testing/test-relay.js";
import { openWorkspace } from "../src/client/index.js";
import { parseLink } from "../src/protocol/link.js";
import { unzip } from "../src/store/files/unzip.js";
import { filesIn } from "../src/workspace/files/incoming.js";

const TIME = Date.UTC(2021, 2, 4, 5, 6, 7, 123);

test("times and modes come back from a folder and a zip, and a mirror's state stays out", async () => {
  const [source, out] = [temporaryFolder(), temporaryFolder()];
  // Large files with the same bytes are fetched once, and copied.
  const large = randomBytes(1_500_000);
  const files = [
    ["a.bin", large, TIME, true],
    ["b.bin", large, TIME + 1000, false],
    ["old.txt", "old", Date.UTC(1975, 0), false],
    ["run.sh", "true", TIME, true],
  ];
  for (const [name, bytes, time, executable] of files) {
    fs.writeFileSync(join(source, name), bytes, { mode: executable ? 0o755 : 0o644 });
    fs.utimesSync(join(source, name), new Date(time), new Date(time));
  }
  fs.mkdirSync(join(source, ".regraft"));
  fs.writeFileSync(join(source, ".regraft/link"), "secret");

  const relay = await TestRelay.start();
  const [{ code, stdout, stderr }, ...named] = await Promise.all([
    regraft("import", source, relay.url),
    regraft("import", join(source, ".regraft"), "--dry-run"),
    regraft("import", join(source, ".regraft/link"), "--dry-run"),
  ]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Skipped .*\.regraft.*holds a key/)]);
  for (const result of named) {
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("holds a key") });
  }

  const link = stdout.trimEnd().split("\n").at(-1);
  await Promise.all([
    regraft("export", link, join(out, "folder")),
    regraft("export", link, join(out, "a.zip"), "--zip"),
  ]);
  const onDisk = fs.readdirSync(join(out, "folder")).map((name) => {
    const { mtimeMs, mode } = fs.statSync(join(out, "folder", name));
    return [name, Math.round(mtimeMs), (mode & 0o100) !== 0];
  });
  expect(onDisk).toEqual(files.map(([name, , time, executable]) => [name, time, executable]));
  expect(fs.readFileSync(join(out, "folder/b.bin")).equals(large)).toBe(true);

  const zip = new Blob([fs.readFileSync(join(out, "a.zip"))]);
  const zipped = filesIn((await unzip(zip, "a.zip", () => {}, "en")).entries);
  expect(
    zipped.map(({ name, modified, executable }) => [name, modified, executable]).sort(),
  ).toEqual(files.map(([name, , time, executable]) => [name, time - (time % 1000), executable]));
});

test("a program sets and reads them, and the relay's zip keeps them", async () => {
  const link = await (await TestRelay.start()).newLink();
  const workspace = await openWorkspace(link);
  onTestFinished(() => workspace.close());
  const before = Date.now();
  await workspace.writeFile("/run", "one", { modified: TIME, executable: true });
  await workspace.writeFile("/run", "one");
  expect(workspace.find("/run")).toMatchObject({ modified: TIME, executable: true });
  await workspace.writeFile("/run", "two");
  const { hash, modified, executable } = workspace.find("/run");
  expect([modified >= before, executable]).toEqual([true, true]);
  await expect(workspace.writeFile("/run", "", { modified: 0.5 })).rejects.toThrow(/whole number/);
  await workspace.saved();

  const { url } = await workspace.session.api.zipUrl([
    { path: "new", hash, modified: 86_400_000, executable },
    { path: "plain", hash },
  ]);
  const headers = { authorization: `Bearer ${parseLink(link).key}` };
  const zip = await (await fetch(url, { headers })).blob();
  expect(filesIn((await unzip(zip, "a.zip", () => {}, "en")).entries)).toMatchObject([
    { name: "new", modified: 86_400_000, executable: true },
    { name: "plain", executable: false },
  ]);
});
