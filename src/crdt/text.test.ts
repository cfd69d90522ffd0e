import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { ChunkEncoder } from "./format/encode.js";
import {
  batchFormat,
  ChangeLog,
  compactBatch,
  Doc,
  joinBatches,
  readBatch,
  ROOT,
  splitBatch,
  writeBatch,
} from "./index.js";
import { checkAgainstOracle } from "./testing/check.js";
import { Random } from "./testing/random.js";

const failure = (code) => expect.objectContaining({ name: "EditError", code });
const splice = (doc, ...edit) => doc.change((tx) => tx.splice(ROOT, "t", ...edit));
const type = (doc, at, text) => [...text].forEach((key, n) => splice(doc, at + n, 0, key));
const textOf = (doc) => doc.value(ROOT, "t");

/** Replicas that share `{ t: text }`. */
function sharing(text, count = 2) {
  const origin = new Doc({ actor: "o" });
  origin.change((tx) => tx.put(ROOT, "t", text));
  return ["a", "b", "c"].slice(0, count).map((actor) => Doc.load(origin.save(), { actor }));
}

function sync(...docs) {
  for (const to of docs) for (const from of docs) to.apply(from.changesSince(to.version()));
  for (const doc of docs) expect(doc.toJSON()).toEqual(docs[0].toJSON());
}

describe("a splice", () => {
  test("edits a string in place, under a key or at an index", () => {
    const [doc] = sharing("the old plan");
    const string = doc.get(ROOT, "t");
    const list = doc.change((tx) => tx.put(ROOT, "l", ["ab"]));
    splice(doc, 4, 3, "new");
    doc.change((tx) => tx.splice(list, 0, 1, 0, "-"));
    expect(doc.toJSON()).toEqual({ t: "the new plan", l: ["a-b"] });
    expect([doc.get(ROOT, "t"), doc.typeOf(string), doc.trash()]).toEqual([string, "scalar", []]);
  });

  test.each([
    ["past the end", [5, 0, "x"], "out-of-range"],
    ["that deletes past the end", [3, 2, ""], "out-of-range"],
    ["before the start", [-1, 0, "x"], "out-of-range"],
    ["at half an offset", [0.5, 0, "x"], "out-of-range"],
    ["inside a surrogate pair", [2, 0, "x"], "out-of-range"],
    ["that deletes half a pair", [0, 2, ""], "out-of-range"],
    ["with a negative count", [1, -1, ""], "bad-argument"],
    ["with no text", [0, 1], "bad-argument"],
  ])("%s throws, and leaves no trace", (_, edit, code) => {
    const [doc] = sharing("a😀b");
    const before = doc.save();
    expect(() => splice(doc, ...edit)).toThrow(failure(code));
    expect(doc.save()).toEqual(before);
  });

  test("needs a string", () => {
    const doc = new Doc();
    expect(() => splice(doc, 0, 0, "x")).toThrow(failure("not-a-string"));
    for (const value of [1, null, {}, []]) {
      doc.change((tx) => tx.put(ROOT, "t", value));
      expect(() => splice(doc, 0, 0, "x")).toThrow(failure("not-a-string"));
    }
  });

  test("of nothing makes no change", () => {
    const [doc] = sharing("ab");
    splice(doc, 1, 0, "");
    expect(doc.version()).toEqual({ o: 1 });
  });

  test("is taken back with its change", () => {
    const [doc] = sharing("ab");
    type(doc, 2, "cd");
    const edit = (tx) => {
      tx.splice(ROOT, "t", 1, 3, "x");
      throw new Error("planned");
    };
    expect(() => doc.change(edit)).toThrow("planned");
    type(doc, 4, "e");
    expect([textOf(doc), textOf(Doc.load(doc.save()))]).toEqual(["abcde", "abcde"]);
  });
});

describe("concurrent typing", () => {
  test("at both ends is all kept", () => {
    const [a, b] = sharing("trains");
    type(a, 0, "book ");
    type(b, 6, " for two");
    sync(a, b);
    expect([textOf(a), a.conflicts(ROOT, "t")]).toEqual(["book trains for two", []]);
  });

  test.each([0, 1, 2])("at offset %i does not interleave, forwards or backwards", (at) => {
    const [a, b, c] = sharing("[]", 3);
    type(a, at, "abc");
    for (const key of "321") splice(b, at, 0, key);
    for (const key of "zyx") splice(c, at, 0, key);
    sync(a, b, c);
    for (const passage of ["abc", "123", "xyz"]) expect(textOf(a)).toContain(passage);
  });

  test("inside what someone deletes stays", () => {
    const [a, b] = sharing("one two three");
    splice(a, 3, 10, "");
    type(b, 7, "!");
    sync(a, b);
    expect(textOf(a)).toBe("one!");
  });

  test("follows its string through a move, the trash and a restore", () => {
    const [a, b] = sharing("tea");
    const string = a.get(ROOT, "t");
    a.change((tx) => tx.move(string, ROOT, "u"));
    a.change((tx) => tx.delete(ROOT, "u"));
    type(b, 3, "pot");
    sync(a, b);
    expect(a.toJSON()).toEqual({});
    a.change((tx) => tx.move(string, ROOT, "v"));
    expect(a.toJSON()).toEqual({ v: "teapot" });
  });

  test("goes to the trash with a string that is overwritten", () => {
    const [a, b] = sharing("tea");
    a.change((tx) => tx.put(ROOT, "t", "milk"));
    type(b, 3, "pot");
    sync(a, b);
    expect([textOf(a), a.trash().map((id) => a.toJSON(id))]).toEqual(["milk", ["teapot"]]);
    expect(Doc.load(a.save()).occupantOf(a.trash()[0])).toBe(a.get(ROOT, "t"));
  });

  test("in a long text, by three people, ends as the oracle says", () => {
    const random = new Random(1);
    const docs = sharing("-".repeat(200), 3);
    for (let burst = 0; burst < 400; burst++) {
      const doc = random.pick(docs);
      if (random.chance(0.2)) doc.apply(random.pick(docs).changesSince(doc.version()));
      let plain = textOf(doc);
      const [at, count, step] = [random.below(plain.length), random.below(6), random.below(4) - 1];
      for (let n = 0; n < count; n++) {
        const start = Math.max(0, Math.min(plain.length - 1, at + n * Math.min(1, step)));
        const [gone, key] = step > 0 ? [0, String(burst % 10)] : [1, ""];
        splice(doc, start, gone, key);
        plain = plain.slice(0, start) + key + plain.slice(start + gone);
      }
      expect(textOf(doc)).toBe(plain);
    }
    sync(...docs, Doc.load(joinBatches(docs.map((doc) => doc.save()))));
    checkAgainstOracle(docs[0]);
  });
});

describe("a position", () => {
  test("stays by its character, on every replica and once that is deleted", () => {
    const [a, b] = sharing("one two");
    const element = a.get(ROOT, "t");
    const places = [[3], [3, "after"], [0], [7, "after"]];
    const positions = places.map((place) => a.textPosition(element, ...place));
    const offsets = () => positions.map((position) => b.resolveText(position).offset);
    type(b, 7, "!");
    type(b, 3, "++");
    type(b, 0, ">");
    expect([textOf(b), offsets()]).toEqual([">one++ two!", [4, 6, 0, 11]]);
    splice(b, 2, 6, "");
    expect([textOf(b), offsets()]).toEqual([">owo!", [2, 2, 0, 5]]);
  });

  test("is undefined until its character has arrived, and if it is none", () => {
    const [a, b] = sharing("");
    const element = a.get(ROOT, "t");
    type(a, 0, "x");
    const position = a.textPosition(element, 1);
    const others = ["", "{}", "null", '["root","before"]', `["${element}","before","a",-1]`];
    for (const each of [position, ...others]) expect(b.resolveText(each)).toBeUndefined();
    sync(a, b);
    expect(b.resolveText(position)).toEqual({ element, offset: 1 });
  });
});

describe("a run of keystrokes", () => {
  function typed() {
    const [doc] = sharing("");
    const batches = [];
    doc.subscribe((update) => batches.push(update));
    type(doc, 0, "abcdef");
    for (const at of [5, 4, 0, 0]) splice(doc, at, 1, "");
    return { doc, batches: batches.map((update) => update.batch()) };
  }

  test("is still a change for each key", () => {
    const { doc, batches } = typed();
    const all = doc.changesSince({ o: 1 });
    expect([textOf(doc), doc.version()]).toEqual(["cd", { o: 1, a: 10 }]);
    expect(splitBatch(all).map(({ bytes }) => bytes)).toEqual(batches);
    expect(compactBatch(joinBatches(batches))).toEqual(all);
    expect([...doc.history({ o: 1, a: 3 })]).toEqual(readBatch(all).slice(3));
    expect(writeBatch(readBatch(all))).toEqual(all);
  });

  test("takes a byte for each key", () => {
    const [doc] = sharing("");
    type(doc, 0, "x".repeat(5000));
    expect(doc.save().length).toBeLessThan(5050);
  });

  test("that is too long for its reader is refused before it is spelled out", () => {
    const [doc] = sharing("");
    type(doc, 0, "x".repeat(5000));
    const batch = doc.changesSince({ o: 1 });
    const finish = vi.spyOn(ChunkEncoder.prototype, "finish");
    expect(() => splitBatch(batch, 20_000)).toThrow(expect.objectContaining({ code: "too-large" }));
    expect(finish).toHaveBeenCalledOnce();
    finish.mockRestore();
  });

  test("can be cut anywhere, and sent again", () => {
    const { doc, batches } = typed();
    for (let count = 0; count <= batches.length; count++) {
      for (const rest of [doc.save(), doc.changesSince({ o: 1, a: count })]) {
        const [, other] = sharing("");
        other.apply(compactBatch(joinBatches([other.save(), ...batches.slice(0, count)])));
        other.apply(rest);
        expect([textOf(other), other.save()]).toEqual(["cd", doc.save()]);
      }
    }
  });

  test("reads in a ChangeLog as its keys", () => {
    const [a, b] = sharing("");
    const [log, string] = [new ChangeLog(a), a.get(ROOT, "t")];
    type(a, 0, "ab");
    expect(log.length).toBe(3);
    sync(a, b);
    type(a, 2, "cd");
    type(b, 2, "!");
    sync(a, b);
    expect([...log.splicesOf(string)]).toEqual(["4@b", "5@a", "4@a", "3@a", "2@a"]);
    expect([log.at(4), log.editsOf(4), log.changeOf("5@a")]).toEqual([
      { actor: "a", seq: 4, start: 5, size: 1, metadata: {}, parents: [3] },
      ["5@a"],
      4,
    ]);
    expect(log.operation("5@a")).toMatchObject({ action: "splice", object: string, text: "d" });
    expect([log.saw("4@b", "3@a"), log.areConcurrent("4@b", "4@a")]).toEqual([true, true]);
    expect(["before", "after"].map((when) => log.textAt(string, when, "4@b"))).toEqual([
      "ab",
      "ab!",
    ]);
    expect(textOf(Doc.load(log.batchOf([0, 1, 2, 3])))).toBe("abc");
    expect(() => log.operation("6@a")).toThrow(failure("unknown-id"));
  });
});

describe("formats", () => {
  test("only a batch with a splice is in format 2", () => {
    const [doc] = sharing("a");
    type(doc, 1, "b");
    doc.change((tx) => tx.put(ROOT, "n", 1));
    const changes = splitBatch(doc.save()).map(({ bytes }) => bytes);
    expect([...changes, joinBatches(changes)].map(batchFormat)).toEqual([1, 2, 1, 2]);
  });

  test.each([
    ["of what is no string", { object: ROOT }],
    ["with the wrong index", { index: 1 }],
    ["under a character that is not there", { parent: { actor: "o", index: 2 } }],
    ["left of the start", { parent: null, side: "left" }],
    ["that deletes too much", { deleted: [{ actor: "o", index: 1, length: 2 }] }],
    ["that does nothing", { text: "" }],
  ])("a splice %s is void, and is passed on as it came", (_, fields) => {
    const [a, b] = sharing("ab");
    splice(a, 2, 0, "c");
    const [change] = readBatch(a.changesSince({ o: 1 }));
    const batch = writeBatch([{ ...change, operations: [{ ...change.operations[0], ...fields }] }]);
    b.apply(batch);
    expect([textOf(b), b.version(), b.changesSince({ o: 1 })]).toEqual(["ab", a.version(), batch]);
  });

  test("of a run that deletes too much, only the keys that do are void", () => {
    const [a, b] = sharing("ab");
    splice(a, 0, 1, "");
    const [first] = readBatch(a.changesSince({ o: 1 }));
    const run = [0, 1, 2].map((index) => ({
      ...first,
      seq: 1 + index,
      start: 2 + index,
      dependencies: index === 0 ? first.dependencies : [],
      operations: [{ ...first.operations[0], deleted: [{ actor: "o", index, length: 1 }] }],
    }));
    b.apply(writeBatch(run));
    expect([textOf(b), b.changesSince({ o: 1 })]).toEqual(["", writeBatch(run)]);
  });
});

test("document-2.bin opens whole, and is written back as it was", () => {
  const saved = new Uint8Array(
    readFileSync(new URL("../../fixtures/document-2.bin", import.meta.url)),
  );
  const doc = Doc.load(saved);
  expect([doc.toJSON(), doc.trash().map((id) => doc.toJSON(id))]).toEqual([
    { l: ["日本😀"], t: "bbb the cup 321" },
    ["old and gone"],
  ]);
  expect([doc.version(), doc.save()]).toEqual([{ o: 1, a: 12, b: 7, m: 1 }, saved]);
});
