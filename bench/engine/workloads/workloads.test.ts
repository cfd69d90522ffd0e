import { describe, expect, test } from "vitest";
import { LIBRARIES, WITH_MOVES, WITH_TEXT } from "../libraries/index.js";
import { growthTime, SHAPES } from "./growth.js";
import * as large from "./large-tree.js";
import { concurrentAdds, concurrentMoves, concurrentReorders } from "./merges.js";
import { generateTrace, time, typeIn } from "./typing.js";

// Every trial checks its own result, and throws if that is wrong.
describe.each(Object.keys(LIBRARIES))("%s", (name) => {
  const hasMoves = WITH_MOVES.includes(name);

  test("merges correctly, and does damage only if it has no move", async () => {
    const damage = [];
    const reportDamage = (text) => damage.push(text);
    const subject = { library: await LIBRARIES[name](), hasMoves, reportDamage };
    for (const merge of [concurrentMoves, concurrentAdds, concurrentReorders]) merge(subject, 60)();
    expect(damage.length === 0).toBe(hasMoves);
  });

  test("builds, saves, loads and edits a tree", async () => {
    const library = await LIBRARIES[name]();
    const [saved] = large.saveEdited(library, 200);
    const trials = [large.build, large.loadAndRead, large.localMoves];
    for (const make of hasMoves ? [...trials, large.remoteMove] : trials) {
      expect(make(library, 200, saved, 10)).not.toThrow();
    }
  });
});

test("a library that skips its work is caught", async () => {
  const regraft = await LIBRARIES.Regraft();
  const tree = (...args) => Object.assign(regraft.tree(...args), { apply() {} });
  const subject = { library: { tree }, hasMoves: true };
  expect(concurrentMoves(subject, 10)).toThrow();
  expect(concurrentAdds(subject, 10)).toThrow();
});

test.each(Object.keys(SHAPES))("the growth workload %s makes what it should", (shape) => {
  expect(growthTime(SHAPES[shape], 200)).not.toThrow();
});

test.each(WITH_TEXT)("%s types, saves and loads a text", async (name) => {
  const [library, trace] = [await LIBRARIES[name](), generateTrace(500)];
  const saved = typeIn(library, trace)().save();
  expect(time(() => library.text(saved), trace)).not.toThrow();
  expect(time(() => library.text(), trace)).toThrow();
});
