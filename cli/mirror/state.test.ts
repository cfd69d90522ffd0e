import * as fs from "node:fs";
import { expect, test } from "vitest";
import { SqliteDatabase } from "../../server/storage/sqlite-database.js";
import { TestRelay } from "../../server/testing/test-relay.js";
import { pathOf } from "./baseline.js";
import { STATE_FILE } from "./disk/disk.js";
import { MirrorState } from "./state.js";
import { RealFolder, syncAll } from "./testing/real-folder.js";

/** What the folder held when the fixture was made. */
const FILES = {
  ".regraftignore": "*.log\n",
  "Docs/Empty/": "",
  "Docs/a.txt": "other\n",
  "Docs/a (version 2).txt": "one\n",
  run: "#!/bin/sh\n",
};

function frozenMirror() {
  const folder = new RealFolder().write({ ...FILES, ".regraft/": "" });
  fs.chmodSync(folder.at("run"), 0o755);
  fs.copyFileSync(
    new URL("../../fixtures/mirror-state-1.sqlite", import.meta.url),
    folder.at(STATE_FILE),
  );
  return folder;
}

test("a state of version 1 opens whole, and fills a relay that has nothing", async () => {
  const folder = frozenMirror();
  const state = MirrorState.open(folder.at(STATE_FILE));
  expect(state.settings).toMatchObject({
    link: "http://127.0.0.1:8391/w/ceac9965756c1f6d5762#uLCqFrddqWFnrctptJ3myMPV",
    author: { author: "Laptop" },
    ignoreRules: "*.log\n",
  });
  expect(state.baseline.extraVersions().map(pathOf)).toEqual(["Docs/a (version 2).txt"]);
  const link = await (await TestRelay.start()).newLink();
  state.settings.link = link;
  state.save();
  state.close();

  expect(await folder.sync()).toEqual(["Up to date, with 4 files."]);
  const other = new RealFolder(link);
  await syncAll(other);
  expect(other.read()).toEqual(FILES);
});

test("a newer state and a damaged one are named, and left as they are", async () => {
  const folder = frozenMirror();
  const db = new SqliteDatabase(folder.at(STATE_FILE));
  db.exec("PRAGMA user_version = 2");
  db.close();
  expect(await folder.sync()).toEqual([expect.stringMatching(/has schema 2.* Upgrade it/)]);

  const damaged = new RealFolder().write({ ...FILES, [STATE_FILE]: "not a database".repeat(100) });
  expect(await damaged.sync()).toEqual([expect.stringMatching(/If it is damaged, remove/)]);
  expect([folder.read(), damaged.read()]).toEqual([FILES, FILES]);
});
