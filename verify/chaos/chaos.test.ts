import { cpSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { findPostgres } from "../../server/testing/programs/postgres.js";
import { openClient, temporaryFolder, TestRelay } from "../../server/testing/test-relay.js";
import { Doc, ROOT } from "../../src/crdt/index.js";
import { Random } from "../../src/crdt/testing/random.js";
import { runChaos } from "./chaos.js";
import { BACK_ENDS } from "./cluster.js";
import { canFailWrites } from "./file-size-limit.js";
import { checkTyping, TEXT_KEY, typeKey } from "./typing.js";
import { watchForLoss } from "./loss-watcher.js";

const cli = new URL("../../dist/server/cli.js", import.meta.url);

test.for(BACK_ENDS)("a short run on %s loses nothing", async (backEnd, { skip }) => {
  skip(backEnd === "postgres" && !findPostgres(), "There is no PostgreSQL server.");
  const { edits, faults, problems } = await runChaos({
    cli,
    backEnd,
    seed: 1,
    clients: 20,
    kills: 5,
  });
  expect(problems).toEqual([]);
  expect(edits.length).toBeGreaterThanOrEqual(100);
  expect(faults).toEqual({
    kills: 5,
    cuts: 5,
    stalls: 5,
    deadConnections: 1,
    damagedFiles: 5,
    fullDisks: canFailWrites ? 1 : 0,
    databaseRestarts: backEnd === "postgres" ? 1 : 0,
  });
});

test("a relay that forgets an edit is caught, although the client then mends it", async () => {
  const relay = await TestRelay.start();
  const link = await relay.newLink();
  const past = temporaryFolder();
  await relay.stop();
  cpSync(relay.folder, past, { recursive: true });
  await relay.start();

  const session = await openClient(link);
  const losses = [];
  watchForLoss(session, (changes) => losses.push(changes));
  session.doc.change((tx) => tx.put(ROOT, "k", 1));
  await session.saved();
  await relay.stop();
  rmSync(relay.folder, { recursive: true });
  cpSync(past, relay.folder, { recursive: true });
  await relay.start();

  await expect.poll(() => [losses, session.status.safety]).toEqual([[1], "saved"]);
});

test("typing that is lost, repeated or cut into is caught", () => {
  const doc = new Doc();
  doc.change((tx) => tx.put(ROOT, TEXT_KEY, ""));
  const random = new Random(1);
  for (const key of ["one", "two", "two", "three"]) typeKey(doc, key, random);
  const at = doc.value(ROOT, TEXT_KEY).indexOf("ree");
  doc.change((tx) => tx.splice(ROOT, TEXT_KEY, at, 0, "x"));
  expect(checkTyping(doc, ["one", "two", "three", "four"])).toEqual([
    'The typing "two" is in the text 2 times.',
    'The typing "three" is in the text 0 times.',
    'The typing "four" is in the text 0 times.',
  ]);
});
