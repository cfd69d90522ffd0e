import { describe, expect, it } from "vitest";
import { compactBatch, Doc, joinBatches, readBatch, ROOT, writeBatch } from "./index.js";

// Enough text that a batch's strings are held as stretches of it.
const STRINGS = Array.from({ length: 400 }, (_, at) => `item ${at % 300} \ud800報`);
const VALUES = ["", ...STRINGS, 1.5, "long ".repeat(100), null, "list", "long ".repeat(100)];

function author(actor, key) {
  const doc = new Doc({ actor });
  doc.change((tx) => tx.put(ROOT, key, VALUES));
  return doc;
}

describe("the strings of a long text", () => {
  it("are read and saved again as they were written", () => {
    const saved = author("a", "list").save();
    const loaded = Doc.load(saved);
    expect(loaded.toJSON()).toEqual({ list: VALUES });
    expect(loaded.save()).toEqual(saved);
    expect(compactBatch(saved)).toEqual(saved);
  });

  it("stay apart from those of other chunks and batches", () => {
    const doc = Doc.load(joinBatches([author("a", "x").save(), author("bb", "y").save()]));
    doc.apply(author("ccc", "z").save());
    expect(doc.toJSON()).toEqual({ x: VALUES, y: VALUES, z: VALUES });
  });

  it("outlast a void change and a failed edit that come after them", () => {
    const doc = Doc.load(author("a", "x").save());
    const [change] = readBatch(author("b", "y").save());
    change.operations.at(-1).object = "9999@nobody";
    doc.apply(writeBatch([change]));
    expect(() => doc.change((tx) => tx.put(ROOT, "w", ["text", undefined]))).toThrow("not JSON");
    doc.apply(author("c", "z").save());

    expect(doc.toJSON()).toEqual({ x: VALUES, z: VALUES });
    expect(readBatch(doc.save())[1]).toEqual(change);
  });
});
