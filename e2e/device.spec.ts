/** The two databases, in a real browser and without the app. */
import { build } from "vite";
import { expect, test as base } from "./support/test.js";

const test = base.extend({
  /** Runs a function in an empty page, and gives it what `device-in-page.ts` exports. */
  inPage: async ({ page, relay }, use) => {
    const lib = { entry: "e2e/support/device-in-page.ts", formats: ["iife"], name: "device" };
    const [{ output }] = await build({
      configFile: false,
      logLevel: "error",
      build: { lib, write: false },
    });
    await page.goto(`${relay.url}/healthz`);
    const device = await page.evaluateHandle(`(() => { ${output[0].code}; return device; })()`);
    await use((script) => page.evaluate(script, device));
  },
});

test("IndexedDB passes the storage contract", async ({ inPage }) => {
  const { cases, failures } = await inPage((device) => device.failuresOfContract());
  expect([cases > 0, failures]).toEqual([true, []]);
});

test("splices and what follows them stay out of the first database, and are compacted", async ({
  inPage,
}) => {
  const outcome = await inPage(async (device) => {
    const { Doc, put, type, keep, reopen, records, asOldPageReads } = device;
    const doc = new Doc();
    put(doc, "k", "");
    await keep("w", doc);
    const withoutSplices = (await records("regraft-2", "w")).length;
    const oldTab = Doc.load(doc.save());
    for (let n = 0; n < 70; n++) {
      type(doc, "x");
      await keep("w", doc);
    }
    const newTab = Doc.load(doc.save());
    put(newTab, "after", 1);
    put(oldTab, "beside", 1);
    for (const other of [newTab, oldTab]) doc.apply(other.save());
    await keep("w", doc);
    return {
      withoutSplices,
      records: (await records("regraft-2", "w")).length,
      old: await asOldPageReads("w"),
      new: (await reopen("w")).toJSON(),
    };
  });
  expect(outcome).toEqual({
    withoutSplices: 0,
    records: 7,
    old: { format: 1, waiting: 0, json: { k: "", beside: 1 } },
    new: { k: "x".repeat(70), beside: 1, after: 1 },
  });
});

test("a page that dies between any two writes leaves all that was kept", async ({ inPage }) => {
  const outcome = await inPage(async ({ Doc, put, type, keep, reopen, mend }) => {
    const outcomes = { appending: [], mending: [] };
    for (let writes = 0; writes <= 3; writes++) {
      const workspace = `w${writes}`;
      const doc = new Doc({ actor: "a" });
      put(doc, "k", "pack");
      const theirs = Doc.load(doc.save(), { actor: "a" });
      for (const n of [1, 2, 3]) put(theirs, "theirs", n);
      await keep(workspace, doc);

      put(doc, "ours", 1);
      type(doc, "ing");
      const isKept = await keep(workspace, doc, { writes });
      const next = await reopen(workspace);
      outcomes.appending.push([isKept, next.waiting, next.toJSON()]);

      // The relay's branch may arrive before the mended history is written, or after.
      for (const isEarly of [false, true]) {
        const [place, mended] = [`${workspace} ${isEarly}`, mend(Doc.load(doc.save()), theirs)];
        await keep(place, doc);
        if (isEarly) mended.apply(theirs.save());
        const isReplaced = await keep(place, mended, { replace: true, writes });
        const last = mend(await reopen(place), theirs);
        last.apply(theirs.save());
        outcomes.mending.push([isReplaced, last.waiting, last.toJSON()]);
      }
    }
    return outcomes;
  });
  expect(outcome.appending).toEqual([
    [false, 0, { k: "pack" }],
    [false, 0, { k: "pack", ours: 1 }],
    [true, 0, { k: "packing", ours: 1 }],
    [true, 0, { k: "packing", ours: 1 }],
  ]);
  const merged = { k: "packing", ours: 1, theirs: 3 };
  expect(outcome.mending).toEqual(
    [0, 0, 1, 1, 2, 2, 3, 3].map((writes) => [writes === 3, 0, merged]),
  );
});

test("a wipe takes both databases, and one that is lost alone is filled again", async ({
  inPage,
}) => {
  const outcome = await inPage(async (device) => {
    const { Doc, put, type, keep, reopen, records, wipe, wipeFirst } = device;
    const doc = new Doc();
    put(doc, "k", "pack");
    type(doc, "ing");
    const workspaces = ["deleted", "deleted by an old page", "half lost"];
    for (const workspace of workspaces) await keep(workspace, doc);
    localStorage.setItem("regraft.1.keys.half lost", '[{"key":"k"}]');

    await wipe("deleted");
    const wiped = [await records("regraft", "deleted"), await records("regraft-2", "deleted")];
    for (const workspace of workspaces.slice(1)) await wipeFirst(workspace);
    const { waiting } = await reopen("half lost");
    await keep("half lost", doc);
    return {
      left: [...wiped, await records("regraft-2", "deleted by an old page")].flat(),
      waiting,
      refilled: (await reopen("half lost")).toJSON(),
    };
  });
  expect(outcome).toEqual({ left: [], waiting: 1, refilled: { k: "packing" } });
});
