import { expect, test } from "vitest";
import { Random } from "../../crdt/testing/random.js";
import { newList, newTask } from "../commands.js";
import { fork, holding, merge } from "../testing/tiny-trees.js";
import { ROOT } from "../workspace.js";
import { difference, withEdit } from "./difference.js";
import { TextBuffer } from "./text-buffer.js";

/** Two people with a caret in one task's name. */
function pair(name, { isLive = true } = {}) {
  const [mine, ids] = holding(newList("l", [newTask(name)]));
  if (!isLive) mine.doc.change((tx) => tx.delete(ROOT, "liveText"));
  return [mine, fork(mine)].map((workspace) => {
    const buffer = new TextBuffer(workspace, ids[name], "name");
    return {
      workspace,
      buffer,
      stored: () => workspace.item(ids[name]).text,
      type: (start, deleteCount, text) => buffer.edit({ start, deleteCount, text }),
      write: () => buffer.hasUnwritten && buffer.write("typing", false, () => expect.unreachable()),
      hear(other) {
        merge(workspace, other.workspace);
        buffer.follow();
      },
    };
  });
}

test.each([
  ["aa", "aaa", 1, { start: 0, deleteCount: 0, text: "a" }],
  ["aa", "aaa", undefined, { start: 2, deleteCount: 0, text: "a" }],
  ["aaa", "aa", 1, { start: 1, deleteCount: 1, text: "" }],
  ["x😀", "x😁", 3, { start: 1, deleteCount: 2, text: "😁" }],
  ["😀x", "🨀x", undefined, { start: 0, deleteCount: 2, text: "🨀" }],
])("from %s to %s with the caret at %s is one small edit", (before, after, caret, edit) => {
  expect(difference(before, after, caret)).toEqual(edit);
  expect(withEdit(before, edit)).toBe(after);
});

test("an unwritten delete spares what another has typed inside it", () => {
  const [me, you] = pair("red car");
  me.type(0, 7, "bike");
  you.type(4, 0, "fast ");
  you.write();
  me.hear(you);
  expect(me.buffer.catchUp(4, 4)).toEqual([4, 4]);
  me.write();
  expect(me.stored()).toBe("bikefast ");
});

test("a composition that was written is replaced where it is, though others' edits do not show yet", () => {
  const [me, you] = pair("にほ");
  you.type(0, 0, "to ");
  you.write();
  me.hear(you);
  me.type(0, 2, "日本");
  me.write();
  expect([me.buffer.text, me.stored()]).toEqual(["日本", "to 日本"]);
  expect(me.buffer.catchUp(2, 2)).toEqual([5, 5]);
});

test("a new string from another merges with edits elsewhere, and clashes with edits of the same words", () => {
  const [me, you] = pair("trains", { isLive: false });
  me.type(6, 0, " for two");
  you.type(0, 0, "book ");
  you.write();
  me.hear(you);
  me.buffer.catchUp(0, 0);
  me.write();
  expect(me.stored()).toBe("book trains for two");

  you.hear(me);
  you.buffer.catchUp(0, 0);
  you.type(16, 3, "six");
  you.write();
  me.type(16, 3, "ten");
  me.hear(you);
  me.buffer.catchUp(0, 0);
  expect(me.buffer).toMatchObject({ hasClash: true, text: "book trains for ten" });
});

test("whatever the order of keys, writes, arrivals and redraws, just the deleted characters go", () => {
  let rebases = 0;
  for (let seed = 0; seed < 300; seed++) {
    const random = new Random(seed);
    const people = pair("abc");
    // Every character is different, and half take two code units.
    const alive = new Set("abc");
    const orders: string[][] = [];
    let made = 0;
    const fresh = () => String.fromCodePoint((random.chance(0.5) ? 0x4e00 : 0x20000) + made++);

    for (let step = 0; step < 60; step++) {
      const [one, other] = random.shuffle(people);
      const letters = Array.from(one.buffer.text);
      const at = random.below(letters.length + 1);
      const start = letters.slice(0, at).join("").length;
      const act = random.pick(["type", "type", "write", "hear", "show"]);
      if (act === "type") {
        const gone = letters.slice(at, at + random.pick([0, 0, 1, 3]));
        const typed = Array.from({ length: random.below(3) }, fresh);
        one.type(start, gone.join("").length, typed.join(""));
        for (const letter of gone) alive.delete(letter);
        for (const letter of typed) alive.add(letter);
      } else if (act === "write") one.write();
      else if (act === "hear") {
        one.hear(other);
        if (one.buffer.hasUnwritten && one.buffer.isBehind) rebases++;
      } else {
        const [caret] = one.buffer.catchUp(start, start);
        const last = letters.slice(0, at).findLast((letter) => one.buffer.text.includes(letter));
        expect(Array.from(one.buffer.text.slice(0, caret)).at(-1), `seed ${seed}`).toBe(last);
      }
      orders.push(Array.from(one.buffer.text));
    }

    const [me, you] = people;
    for (const person of people) person.write();
    me.hear(you);
    you.hear(me);
    for (const { buffer } of people) buffer.catchUp(0, 0);
    const end = Array.from(me.stored());
    expect([you.stored(), me.buffer.text, you.buffer.text]).toEqual(Array(3).fill(me.stored()));
    expect(end.toSorted(), `seed ${seed}`).toEqual([...alive].sort());
    // What anyone ever saw is still in that order.
    for (const seen of orders) {
      expect(end.filter((letter) => seen.includes(letter))).toEqual(
        seen.filter((letter) => alive.has(letter)),
      );
    }
  }
  expect(rebases).toBeGreaterThan(200);
});
