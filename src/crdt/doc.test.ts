import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { Doc, EditError, idOf, ROOT, UndoManager } from "./index.js";
import { checkAgainstOracle } from "./testing/check.js";
import { Random } from "./testing/random.js";

function docWith(content, actor = "a") {
  const doc = new Doc({ actor });
  doc.change((tx) => Object.entries(content).forEach(([key, value]) => tx.put(ROOT, key, value)));
  return doc;
}
const fork = (doc, actor) => Doc.load(doc.save(), { actor });
const pull = (to, from) => to.apply(from.changesSince(to.version()));

describe("one user alone", () => {
  test("sees each edit inside the change, and gets back what the change returns", () => {
    const doc = new Doc({ actor: "a" });
    const milk = doc.change((tx) => {
      const todo = tx.put(ROOT, "todo", []);
      tx.insert(todo, 0, "tea");
      const milk = tx.insert(todo, 1, "milk");
      tx.move(milk, todo, 0);
      expect(doc.toJSON(todo)).toEqual(["milk", "tea"]);
      tx.delete(todo, 1);
      return milk;
    });
    expect(doc.get(doc.get(ROOT, "todo"), 0)).toBe(milk);
    expect(JSON.stringify(doc)).toBe('{"todo":["milk"]}');
  });

  test("sees what the same edits do to a plain array", () => {
    const random = new Random(1);
    const doc = docWith({ list: [] });
    const list = doc.get(ROOT, "list");
    const model = [];
    for (let step = 0; step < 5000; step++) {
      const [from, to] = [random.below(model.length), random.below(model.length)];
      const roll = model.length === 0 ? 0 : random.next();
      doc.change((tx) => {
        if (roll < 0.4) {
          const at = random.below(model.length + 1);
          tx.insert(list, at, step);
          model.splice(at, 0, step);
        } else if (roll < 0.8) {
          tx.move(doc.get(list, from), list, to);
          model.splice(to, 0, ...model.splice(from, 1));
        } else if (roll < 0.9) {
          tx.put(list, to, step);
          model[to] = step;
        } else {
          tx.delete(list, from);
          model.splice(from, 1);
        }
      });
    }
    expect(doc.toJSON(list)).toEqual(model);
    expect(fork(doc, "b").toJSON(list)).toEqual(model);
  });

  test("moves between maps and lists, over a key and out of the trash, keeping identity", () => {
    const doc = docWith({ map: { item: { n: 1 }, taken: "old" }, list: ["x"] });
    const [map, list] = [doc.get(ROOT, "map"), doc.get(ROOT, "list")];
    const [item, old] = [doc.get(map, "item"), doc.get(map, "taken")];

    expect(doc.placementOf(item)).toBe(item);
    const move = doc.change((tx) => tx.move(item, list, 1));
    expect(doc.placementOf(item)).toBe(move);
    expect(doc.location(item)).toEqual({ object: list, key: 1, state: "shown" });
    doc.change((tx) => tx.move(item, map, "taken"));
    expect(doc.trash()).toEqual([old]);
    expect(doc.location(old)).toEqual({ object: map, key: "taken", state: "trashed" });
    expect(doc.parent(old)).toBeUndefined();
    expect(doc.occupantOf(old)).toBe(item);
    doc.change((tx) => tx.move(old, list, 0));

    expect(doc.toJSON()).toEqual({ map: { taken: { n: 1 } }, list: ["old", "x"] });
    expect(doc.get(map, "taken")).toBe(item);
    expect(doc.trash()).toEqual([]);
  });

  test("a large map keeps its keys apart and lists them sorted", () => {
    const entries = Array.from({ length: 100 }, (_, n) => [`key ${(n * 37) % 100}`, n]);
    const doc = docWith(Object.fromEntries(entries));
    doc.change((tx) => tx.delete(ROOT, "key 0"));
    expect(doc.toJSON()).toEqual(Object.fromEntries(entries.slice(1)));
    expect(doc.keys(ROOT)).toEqual(
      entries
        .slice(1)
        .map(([key]) => key)
        .sort(),
    );
  });

  test("an empty change, or a delete of a key that is not there, adds nothing and loads", () => {
    const doc = new Doc();
    doc.change(() => {});
    doc.change((tx) => tx.delete(ROOT, "absent"));
    expect(doc.version()).toEqual({});
    expect(Doc.load(doc.save()).toJSON()).toEqual({});
  });
});

describe("a bad call throws a clear error and leaves no trace", () => {
  const circular = { list: [1, { a: {} }] };
  circular.list[1].a.back = circular.list;

  test.each([
    ["out-of-range", /from 0 to 2/, (tx, { list }) => tx.insert(list, 3, 0)],
    ["out-of-range", /Index -1/, (tx, { list }) => tx.put(list, -1, 0)],
    ["out-of-range", /from 0 to 1/, (tx, { list }) => tx.delete(list, 2)],
    ["out-of-range", /from 0 to 1/, (tx, { list, one }) => tx.move(one, list, 2)],
    ["bad-key", /whole index, not 0.5/, (tx, { list }) => tx.insert(list, 0.5, 0)],
    ["bad-key", /whole index, not "0"/, (tx, { list }) => tx.put(list, "0", 0)],
    ["bad-key", /string key, not 0/, (tx) => tx.put(ROOT, 0, 0)],
    ["bad-key", /Use put/, (tx) => tx.insert(ROOT, 0, 0)],
    ["cycle", /cycle/, (tx, { outer, inner }) => tx.move(outer, inner, "k")],
    ["cycle", /cycle/, (tx, { inner }) => tx.move(inner, inner, "k")],
    ["cycle", /root/, (tx, { inner }) => tx.move(ROOT, inner, "k")],
    ["not-an-object", /scalar/, (tx, { one }) => tx.put(one, "k", 0)],
    ["unknown-id", /"99@a"/, (tx) => tx.put("99@a", "k", 0)],
    ["unknown-id", /"01@a"/, (tx) => tx.put("01@a", "k", 0)],
    ["unknown-id", /undefined/, (tx) => tx.move(undefined, ROOT, "k")],
    ["not-json", /NaN/, (tx) => tx.put(ROOT, "list", { a: [1, { b: NaN }] })],
    ["not-json", /undefined/, (tx) => tx.put(ROOT, "k", { a: undefined })],
    ["not-json", /undefined/, (tx) => tx.put(ROOT, "k", new Array(2))],
    ["not-json", /Date/, (tx) => tx.put(ROOT, "k", [new Date()])],
    ["not-json", /bigint/, (tx) => tx.put(ROOT, "k", 1n)],
    ["not-json", /contains itself/, (tx) => tx.put(ROOT, "k", circular)],
    ["bad-moment", /inside a change/, (_, { doc }) => doc.change(() => {})],
    ["bad-moment", /inside a change/, (_, { doc }) => doc.apply(doc.save())],
  ])("%s: %s", (code, message, call) => {
    const doc = docWith({ list: [1, 2], outer: { inner: {} } });
    const [list, outer] = [doc.get(ROOT, "list"), doc.get(ROOT, "outer")];
    const ids = { doc, list, outer, one: doc.get(list, 0), inner: doc.get(outer, "inner") };
    const [saved, json] = [doc.save(), doc.toJSON()];
    const error = expect.objectContaining({ code, message: expect.stringMatching(message) });

    const afterAnEdit = (tx) => [tx.move(ids.one, list, 1), call(tx, ids)];
    expect(() => doc.change(afterAnEdit)).toThrow(error);
    // The same holds when the caller catches the error and lets the change go on.
    doc.change((tx) => expect(() => call(tx, ids)).toThrow(EditError));

    expect(doc.save()).toEqual(saved);
    expect(doc.toJSON()).toEqual(json);
    doc.change((tx) => tx.put(ROOT, "later", [true]));
    checkAgainstOracle(doc);
  });

  test("a change cannot be async, and its transaction ends with it", () => {
    const doc = new Doc();
    expect(() => doc.change(async (tx) => tx.put(ROOT, "k", 1))).toThrow(/async/);
    const escaped = doc.change((tx) => tx);
    expect(() => escaped.put(ROOT, "k", 1)).toThrow(/has ended/);
    expect(doc.toJSON()).toEqual({});
  });

  test("metadata, actors and versions are checked", () => {
    const doc = new Doc();
    expect(() => doc.change(() => {}, { time: 1.5 })).toThrow(/whole milliseconds/);
    expect(() => doc.change(() => {}, { author: 1 })).toThrow(/strings/);
    expect(() => doc.changesSince(new Map())).toThrow(/version\(\)/);
    expect(() => new Doc({ actor: 1 })).toThrow(/string/);
  });

  test("a value that appears twice is no cycle", () => {
    const shared = { a: [] };
    const value = [shared, [shared, { shared }]];
    expect(docWith({ value }).toJSON()).toEqual({ value });
  });
});

describe("merging", () => {
  test("concurrent values stay readable as conflicts until someone settles them", () => {
    const [a, b] = [docWith({ k: "from a" }, "a"), docWith({ k: "from b" }, "b")];
    pull(a, b);
    expect(a.value(ROOT, "k")).toBe("from b");
    expect(a.conflicts(ROOT, "k").map((id) => a.toJSON(id))).toEqual(["from a"]);
    a.change((tx) => tx.put(ROOT, "k", "settled"));
    expect(a.conflicts(ROOT, "k")).toEqual([]);
  });

  test("each move's fate can be read, and changes with what arrives", () => {
    const a = docWith({ A: {}, B: {}, n: 1 });
    const b = fork(a, "b");
    const [A, B, n] = ["A", "B", "n"].map((key) => a.get(ROOT, key));
    const [first, lost] = a.change((tx) => [tx.move(B, A, "B"), tx.move(n, A, "n")]);
    const [crossing, won] = b.change((tx) => [tx.move(A, B, "A"), tx.move(n, B, "n")]);
    expect(b.fate(crossing)).toBe("standing");
    pull(b, a);
    const fates = [first, crossing, lost, won].map((move) => b.fate(move));
    expect(fates).toEqual(["standing", "rejected", "lost", "standing"]);
    expect(b.elementOf(lost)).toBe(n);
  });

  test("a version is a value, and survives JSON whatever the actors are called", () => {
    const doc = docWith({ a: 1 }, "__proto__");
    const version = doc.version();
    doc.change((tx) => tx.put(ROOT, "b", 2));
    pull(doc, docWith({ c: 3 }, "constructor"));
    const lacking = [...doc.history(JSON.parse(JSON.stringify(version)))];
    expect(lacking.map(({ actor, seq }) => `${actor} ${seq}`)).toEqual([
      "__proto__ 2",
      "constructor 1",
    ]);
  });

  test("the history gives each change's metadata and operations", () => {
    const doc = new Doc({ actor: "a" });
    const metadata = { author: "Tab 1", authorId: "u1", time: 1_700_000_000_000 };
    doc.change((tx) => tx.put(ROOT, "list", ["x"]), metadata);
    const [change] = fork(doc, "b").history();
    expect(change.metadata).toEqual(metadata);
    expect(change.operations).toEqual([
      {
        id: "1@a",
        action: "make",
        type: "list",
        object: ROOT,
        slot: { key: "list" },
        predecessors: [],
      },
      {
        id: "2@a",
        action: "put",
        value: "x",
        object: "1@a",
        slot: { after: null },
        predecessors: [],
      },
    ]);
  });
});

describe("subscribers", () => {
  test("learn which objects changed, and no others", () => {
    const a = docWith({ from: [{ deep: {} }], to: [], other: {} });
    const b = fork(a, "b");
    const [from, to] = [a.get(ROOT, "from"), a.get(ROOT, "to")];
    const updates = [];
    for (const doc of [a, b])
      doc.subscribe(({ local, objects }) => updates.push({ local, objects }));
    a.change((tx) => tx.move(a.get(from, 0), to, 0));
    pull(b, a);
    b.apply(a.save());
    const objects = new Set([from, to]);
    expect(updates).toEqual([
      { local: true, objects },
      { local: false, objects },
    ]);
  });

  test("can forward exactly what happened, in order, even when one of them edits", () => {
    const doc = new Doc();
    const mirror = new Doc();
    doc.subscribe(() => doc.get(ROOT, "echo") ?? doc.change((tx) => tx.put(ROOT, "echo", 1)));
    const seen = [];
    const stop = doc.subscribe((update) => {
      mirror.apply(update.batch());
      seen.push(mirror.toJSON());
    });
    doc.change((tx) => tx.put(ROOT, "k", 1));
    stop();
    doc.change((tx) => tx.put(ROOT, "k", 2));
    expect(seen).toEqual([{ k: 1 }, { k: 1, echo: 1 }]);
  });

  test("one that throws is reported, and fails neither the edit nor the others", () => {
    const report = vi.spyOn(globalThis, "queueMicrotask").mockImplementation(() => {});
    const doc = new Doc();
    const other = vi.fn();
    doc.subscribe(() => {
      throw new Error("broken subscriber");
    });
    doc.subscribe(other);
    doc.change((tx) => tx.put(ROOT, "k", 1));
    const [[rethrow]] = report.mock.calls;
    report.mockRestore();
    expect(rethrow).toThrow("broken subscriber");
    expect(other).toHaveBeenCalledOnce();
  });
});

describe("round trips", () => {
  const anyString = fc.string({ unit: fc.nat(0xffff).map((unit) => String.fromCharCode(unit)) });

  test.each(["", "a@b", "\ud800é", "long".repeat(100)])("the IDs of the actor %j", (actor) => {
    const doc = docWith({ list: Array.from({ length: 1001 }, (_, at) => at) }, actor);
    const ids = doc.children(doc.get(ROOT, "list"));
    expect(ids).toEqual(ids.map((_, at) => `${at + 2}@${actor}`));
    expect(ids.map((id) => doc.toJSON(id))).toEqual([...ids.keys()]);
    const nearMisses = [`02@${actor}`, `2@${actor}x`, `@${actor}`, `1003@${actor}`, "2", ""];
    expect(nearMisses.filter((id) => doc.has(id))).toEqual([]);
  });

  test("any string, as a value, a key, an actor or an author", () => {
    const property = fc.property(anyString, (text) => {
      const doc = new Doc({ actor: text });
      const id = doc.change((tx) => tx.put(ROOT, text, text), { author: text });
      const loaded = Doc.load(doc.save());
      expect([loaded.keys(ROOT), loaded.toJSON(id)]).toEqual([[text], text]);
      expect([...loaded.history()][0]).toMatchObject({ actor: text, metadata: { author: text } });
    });
    const examples = ["", "\ud800", "\udc00\ud800", "\ufeff", "\0", "1@2", "é😀".repeat(50_000)];
    fc.assert(property, { seed: 1, examples: examples.map((text) => [text]) });
  });

  test("any finite number", () => {
    const finite = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.maxSafeInteger(),
    );
    const property = fc.property(finite, (n) => {
      expect(fork(docWith({ n }), "b").value(ROOT, "n")).toBe(n);
    });
    const examples = [-0, 2 ** 31, -(2 ** 31), 2 ** 48 - 1, 2 ** 48, -(2 ** 53) + 1, 5e-324];
    fc.assert(property, { seed: 1, numRuns: 1000, examples: examples.map((n) => [n]) });
  });

  test("any JSON", () => {
    const property = fc.property(fc.json(), (json) => {
      const value = JSON.parse(json);
      expect(fork(docWith({ value }), "b").value(ROOT, "value")).toEqual(value);
    });
    fc.assert(property, { seed: 1, examples: [['{"__proto__":{"a":1}}']] });
  });

  test("a chain 100,000 deep, which only a merge made, reads, saves and loads", () => {
    const DEPTH = 100_000;
    const a = docWith({ all: Array.from({ length: DEPTH }, () => ({ held: {} })) });
    const b = fork(a, "b");
    const links = a.children(a.get(ROOT, "all"));
    // Each user only makes pairs.
    for (let at = 1; at < DEPTH; at++) {
      (at % 2 ? a : b).change((tx) => tx.move(links[at], links[at - 1], "next"));
    }
    pull(a, b);
    const loaded = fork(a, "c");
    let depth = 0;
    for (let link = loaded.toJSON(links[0]); link; link = link.next) depth++;
    expect(depth).toBe(DEPTH);
    expect(() => loaded.change((tx) => tx.move(links[0], links.at(-1), "k"))).toThrow(/cycle/);
    expect(docWith({ copy: loaded.toJSON() }).length(ROOT)).toBe(1);
  });
});

describe("the document at a version", () => {
  test("is what a replica with that version showed, even in the middle of a run of keys", () => {
    const doc = docWith({ text: "" });
    const other = Doc.load(doc.save(), { actor: "b" });
    const moments = [[{}, {}]];
    for (const [at, key] of [..."abcdef"].entries()) {
      doc.change((tx) => tx.splice(ROOT, "text", at, 0, key));
      other.change((tx) => tx.put(ROOT, key, at));
      if (at % 3 === 1) pull(other, doc);
      moments.push(...[doc, other].map((each) => [each.version(), each.toJSON()]));
    }
    pull(doc, other);
    for (const [version, json] of moments) {
      const past = doc.at(version);
      expect([past.version(), past.toJSON(), past.waiting]).toEqual([version, json, 0]);
    }
  });

  test("is a replica of its own, whose edits merge back", () => {
    const doc = docWith({ a: 1 });
    const version = doc.version();
    doc.change((tx) => tx.put(ROOT, "b", 2));
    const past = doc.at(version);
    past.change((tx) => tx.put(ROOT, "c", 3));
    expect(doc.toJSON()).toEqual({ a: 1, b: 2 });
    pull(doc, past);
    expect(doc.toJSON()).toEqual({ a: 1, b: 2, c: 3 });
  });

  test("is refused for changes that are missing, here or in the version", () => {
    const doc = Doc.load(docWith({ a: 1 }).save(), { actor: "b" });
    doc.change((tx) => tx.put(ROOT, "b", 2));
    expect(() => doc.at({ a: 2 })).toThrow('does not have change 2 by "a"');
    expect(() => doc.at({ a: 1, constructor: 1 })).toThrow('change 1 by "constructor"');
    expect(() => doc.at({ b: 1 })).toThrow('has change 1 by "b" without change 1 by "a"');
    for (const bad of [undefined, [], { a: -1 }]) expect(() => doc.at(bad)).toThrow("A version");
    expect(doc.at({ a: 1, nobody: 0 }).toJSON()).toEqual({ a: 1 });
  });
});

describe("remove", () => {
  function conflict() {
    const doc = docWith({ k: "hidden" });
    pull(doc, docWith({ k: "shown" }, "b"));
    return [doc, doc.get(ROOT, "k"), ...doc.conflicts(ROOT, "k")];
  }

  test("deletes an element wherever it is, once, and undo brings it back", () => {
    const doc = docWith({ todo: [{ name: "tea" }, { name: "milk" }] });
    const manager = new UndoManager(doc);
    const before = doc.snapshot();
    doc.change((tx) => tx.remove(idOf(before.todo[0])));
    const version = doc.version();
    doc.change((tx) => tx.remove(idOf(before.todo[0])));
    expect([doc.version(), doc.toJSON().todo]).toEqual([version, [{ name: "milk" }]]);
    manager.undo();
    expect(doc.snapshot()).toBe(before);
    expect(() => doc.change((tx) => tx.remove(ROOT))).toThrow("The root cannot be removed");
    expect(() => doc.change((tx) => tx.remove("9@z"))).toThrow("not the ID");
  });

  test("takes the values that the element hides along, as delete does", () => {
    const [doc, shown, hidden] = conflict();
    doc.change((tx) => tx.remove(shown));
    expect([doc.toJSON(), doc.trash()]).toEqual([{}, [hidden, shown]]);
  });

  test("takes a hidden value alone, which undo leaves in the trash", () => {
    const [doc, , hidden] = conflict();
    const manager = new UndoManager(doc);
    doc.change((tx) => tx.remove(hidden));
    expect(manager.undo().left).toEqual([{ element: hidden, obstacle: "changed" }]);
    expect([doc.toJSON(), doc.trash()]).toEqual([{ k: "shown" }, [hidden]]);
  });
});
