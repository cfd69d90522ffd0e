/** Documents that grow in one direction each, to show that no cost is worse than near linear. */
import { deepStrictEqual, equal } from "node:assert/strict";
import {
  Doc,
  type Id,
  joinBatches,
  type Json,
  type JsonMap,
  ROOT,
  splitBatch,
} from "../../../src/crdt/index.js";
import { settledMemory, timed } from "../../report/sampling.js";

export interface Shape {
  readonly title: string;
  readonly size: number;
  /** Makes the edits. */
  readonly write: (size: number) => Doc;
  /** The batch that another replica gets, if it is not simply `saved`. Not timed. */
  readonly deliver?: (saved: Uint8Array) => Uint8Array;
  /** Throws unless `json` is what the edits should have made. */
  readonly check: (json: JsonMap, size: number) => void;
}

type Node = { name: string; children?: Node[] };

const file = (at: number): JsonMap => ({ kind: "file", name: `item ${at}` });
const folder = (at: number): JsonMap => ({ kind: "folder", name: `item ${at}`, children: [] });

function startWith(children: Json[]): [doc: Doc, top: Id] {
  const doc = new Doc({ actor: "author" });
  return [doc, doc.change((tx) => tx.put(ROOT, "children", children))];
}

function childrenOf(doc: Doc, item: Id): Id {
  return doc.get(item, "children") as Id;
}

function fillFolder(size: number, indexFor: (at: number) => number): Doc {
  const [doc, top] = startWith([]);
  for (let at = 0; at < size; at++) doc.change((tx) => tx.insert(top, indexFor(at), file(at)));
  return doc;
}

/** Throws unless a breadth-first walk meets `size` items, and the `at`-th has `numberAt(at)`. */
function checkItems(json: JsonMap, size: number, numberAt = (at: number): number => at): void {
  const items = [...(json.children as Node[])];
  for (const item of items) for (const child of item.children ?? []) items.push(child);
  equal(items.length, size);
  items.forEach((item, at) => equal(item.name, `item ${numberAt(at)}`));
}

export const SHAPES = {
  items: {
    title: "Items in a tree of fan-out 10",
    size: 1_000_000,
    write(size) {
      const [doc, top] = startWith([]);
      const lists = [top];
      doc.change((tx) => {
        for (let at = 0; at < size; at++) {
          const isFolder = at < size / 10;
          const item = tx.insert(
            lists[Math.floor(at / 10)],
            at % 10,
            (isFolder ? folder : file)(at),
          );
          if (isFolder) lists.push(childrenOf(doc, item));
        }
      });
      return doc;
    },
    check: checkItems,
  },
  folder: {
    title: "Items in one folder",
    size: 100_000,
    write: (size) => fillFolder(size, (at) => at),
    check: checkItems,
  },
  head: {
    title: "Inserts at a list's head",
    size: 100_000,
    write: (size) => fillFolder(size, () => 0),
    check: (json, size) => checkItems(json, size, (at) => size - 1 - at),
  },
  moved: {
    title: "Moves of one item",
    size: 100_000,
    write(size) {
      const [doc, top] = startWith([folder(0), folder(1), folder(2)]);
      const [left, right, item] = doc.children(top);
      const lists = [childrenOf(doc, left), childrenOf(doc, right)];
      for (let left = size; left > 0; left--) doc.change((tx) => tx.move(item, lists[left % 2], 0));
      return doc;
    },
    check: (json) =>
      deepStrictEqual(json, { children: [folder(0), { ...folder(1), children: [folder(2)] }] }),
  },
  overwritten: {
    title: "Overwrites of one key",
    size: 100_000,
    write(size) {
      const doc = new Doc({ actor: "author" });
      for (let at = 1; at <= size; at++) doc.change((tx) => tx.put(ROOT, "name", `name ${at}`));
      return doc;
    },
    check: (json, size) => deepStrictEqual(json, { name: `name ${size}` }),
  },
  actors: {
    title: "Actors, each adding an item",
    size: 10_000,
    write(size) {
      const [doc, top] = startWith([]);
      const start = doc.save();
      const version = doc.version();
      // All are concurrent, which is the hard case: the last change depends on every one of them.
      for (let at = 0; at < size; at++) {
        const visitor = Doc.load(start, { actor: `visitor-${String(at).padStart(6, "0")}` });
        visitor.change((tx) => tx.insert(top, 0, file(at)));
        doc.apply(visitor.changesSince(version));
      }
      doc.change((tx) => tx.put(ROOT, "name", "Seen by all"));
      return doc;
    },
    check: (json, size) => checkItems(json, size, (at) => size - 1 - at),
  },
  reversed: {
    title: "Changes in a batch, in reverse",
    size: 100_000,
    write: (size) => fillFolder(size, (at) => at),
    deliver: (saved) =>
      joinBatches(
        splitBatch(saved)
          .map((change) => change.bytes)
          .reverse(),
      ),
    check: checkItems,
  },
  chain: {
    title: "Depth of a chain that a merge made",
    size: 100_000,
    write(size) {
      const [doc, top] = startWith(Array.from({ length: size }, (_, at) => folder(at)));
      const replicas = [doc, Doc.load(doc.save(), { actor: "other" })];
      const links = doc.children(top);
      // Each replica only makes pairs.
      for (let at = 1; at < size; at++) {
        replicas[at % 2].change((tx) => tx.move(links[at], childrenOf(doc, links[at - 1]), 0));
      }
      doc.apply(replicas[1].changesSince(doc.version()));
      return doc;
    },
    check: checkItems,
  },
} satisfies Record<string, Shape>;

export type ShapeName = keyof typeof SHAPES;

/** Timed: a document's whole life. It is written and saved, then loaded and read by another. */
export function growthTime({ write, deliver, check }: Shape, size: number): () => number {
  let delivered: Uint8Array | undefined;
  return () => {
    const [writing, saved] = timed(() => write(size).save());
    const batch = (delivered ??= deliver?.(saved) ?? saved);
    const [reading, json] = timed(() => Doc.load(batch).toJSON() as JsonMap);
    check(json, size);
    return writing + reading;
  };
}

/** The bytes of heap and buffers that a replica keeps after it has loaded the document. */
export async function growthMemory({ write, deliver }: Shape, size: number): Promise<number> {
  const saved = write(size).save();
  const batch = deliver?.(saved) ?? saved;
  // Small documents are weighed several at a time, so that the heap's noise is small beside them.
  const copies = Math.min(10, Math.ceil(200_000 / size));
  const docs = Array.from({ length: copies }, () => Doc.load(batch));
  const held = await settledMemory();
  docs.length = 0;
  const freed = await settledMemory();
  return (held.heapUsed + held.arrayBuffers - freed.heapUsed - freed.arrayBuffers) / copies;
}
