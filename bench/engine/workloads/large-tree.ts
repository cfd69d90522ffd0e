/** Workloads on one large tree. Those that take `saved` start from what `saveEdited` returned. */
import { equal } from "node:assert/strict";
import { Random } from "../../../src/crdt/testing/random.js";
import { settledMemory, timed } from "../../report/sampling.js";
import type { Library } from "../libraries/library.js";
import { type Move, PlainTree, playMoves } from "./plain-tree.js";

const FAN_OUT = 10;

/** A tree of `size` items, and the moves that a tenth as many edits then make in it. */
function history(size: number): { built: PlainTree; edited: PlainTree; moves: Move[] } {
  const built = PlainTree.withFanOut(size, FAN_OUT);
  const edited = built.clone();
  return { built, edited, moves: edited.moveAtRandom(size / 10, new Random(1)) };
}

export function build(library: Library, size: number): () => number {
  const plain = PlainTree.withFanOut(size, FAN_OUT);
  const items = plain.items();
  return () => {
    const tree = library.tree(1);
    const [ms] = timed(() => plain.buildIn(tree, items));
    plain.check(tree.read());
    tree.free?.();
    return ms;
  };
}

/** The tree, built and then edited, in the library's usual form and in its smallest. */
export function saveEdited(library: Library, size: number): [usual: Uint8Array, small: Uint8Array] {
  const { built, edited, moves } = history(size);
  const tree = library.tree(1);
  const handles = built.buildIn(tree);
  // One change, so that a library that is slow to make many still gets to the rows that load it.
  tree.change(() => moves.forEach(([item, parent]) => tree.move(handles[item], handles[parent])));
  edited.check(tree.read());
  const saved = tree.save();
  return [saved, tree.saveSmall?.() ?? saved];
}

export function loadAndRead(library: Library, size: number, saved: Uint8Array): () => number {
  const { edited } = history(size);
  return () => {
    const [ms, { tree, names }] = timed(() => {
      const tree = library.tree(2, saved);
      return { tree, names: tree.names() };
    });
    edited.checkNames(names);
    tree.free?.();
    return ms;
  };
}

/** How far the resident set grows, in bytes. Reading the names makes a lazy loader do its work. */
export async function memory(library: Library, size: number, saved: Uint8Array): Promise<number> {
  // The library's code and its WebAssembly instance are not the document's memory.
  const empty = library.tree(3);
  PlainTree.flat(10).buildIn(empty);
  library.tree(4, empty.save()).names();

  const before = await settledMemory();
  const tree = library.tree(2, saved);
  equal(tree.names().length, size);
  const after = await settledMemory();
  history(size).edited.check(tree.read());
  return after.rss - before.rss;
}

/** Each run makes new moves in the same document, a change for each. */
export function localMoves(library: Library, size: number, saved: Uint8Array): () => number {
  const { edited } = history(size);
  const tree = library.tree(2, saved);
  const handles = edited.handlesIn(tree);
  const random = new Random(2);
  return () => {
    const moves = edited.moveAtRandom(size / 10, random);
    const [ms] = timed(() => playMoves(tree, handles, moves));
    for (const [item] of moves) equal(tree.parentOf(handles[item]), handles[edited.parents[item]]);
    return ms;
  };
}

/** Timed: applying a move that is older than `count` local ones, and reading its item's parent. */
export function remoteMove(
  library: Library,
  size: number,
  saved: Uint8Array,
  count: number,
): () => number {
  const { edited } = history(size);
  const [remote, local] = [2, 3].map((peer) => library.tree(peer, saved));
  const handles = edited.handlesIn(local);
  const random = new Random(3);
  return () => {
    const localMoves = edited.clone().moveAtRandom(count, random);
    const [[item, parent]] = edited.moveAtRandom(1, random);
    for (const move of localMoves) edited.tryMove(move);

    const update = remote.changeLive(() => remote.move(handles[item], handles[parent]));
    const encode = local.mark();
    playMoves(local, handles, localMoves);
    const reply = encode();
    const [ms, found] = timed(() => {
      local.apply(update);
      return local.parentOf(handles[item]);
    });

    remote.apply(reply);
    equal(found, handles[edited.parents[item]]);
    for (const [moved] of localMoves) {
      equal(local.parentOf(handles[moved]), handles[edited.parents[moved]]);
    }
    return ms;
  };
}
