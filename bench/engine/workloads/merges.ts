/** Two replicas diverge and then merge. Each function returns a trial, which returns milliseconds. */
import { deepStrictEqual, equal, ok } from "node:assert/strict";
import { Random } from "../../../src/crdt/testing/random.js";
import { timed } from "../../report/sampling.js";
import { formatCount } from "../../report/units.js";
import type { Entry, Library, Replica, Tree } from "../libraries/library.js";
import { nameOf, PlainTree, playMoves } from "./plain-tree.js";

const OBJECTS = 100;
const LIST_LENGTH = 1000;

export interface Subject {
  readonly library: Library;
  readonly hasMoves: boolean;
  /** Told of the harm that a merge did, in a library that has no move to prevent it. */
  readonly reportDamage: (damage: string) => void;
}

/** The paper's first experiment. Timed: encode, apply and read, both ways. */
export function concurrentMoves(subject: Subject, count: number): () => number {
  const start = PlainTree.flat(OBJECTS);
  const scripts = [1, 2].map((seed) => start.clone().moveAtRandom(count, new Random(seed)));
  // Both scripts count from the same clock, so a real move merges them by turns.
  const merged = start.clone();
  for (const move of scripts[0].flatMap((move, at) => [move, scripts[1][at]])) merged.tryMove(move);
  const lastDestinations = scripts.map((script) => new Map(script));

  return () => {
    const { replicas, handles } = twoTrees(subject.library, start);
    const encoders = replicas.map((replica) => replica.mark());
    replicas.forEach((replica, at) => playMoves(replica, handles, scripts[at]));
    const [ms, [left, right]] = timed(() => {
      exchange(replicas, encoders);
      return replicas.map((replica) => replica.read());
    });

    deepStrictEqual(new Map(left), new Map(right));
    if (subject.hasMoves) merged.check(left);
    else {
      const parents = new Map(left);
      for (let item = 0; item < OBJECTS; item++) {
        const candidates = lastDestinations.flatMap((last) => last.get(item) ?? []).map(nameOf);
        const parent = parents.get(nameOf(item));
        ok(parent === undefined ? candidates.length === 0 : candidates.includes(parent));
      }
      const lost = countCutOff(left);
      if (lost > 0) subject.reportDamage(`${lost} lost in cycles`);
    }
    for (const replica of replicas) replica.free?.();
    return ms;
  };
}

/** The paper's second experiment. Timed: applying each of the other's changes alone, both ways. */
export function concurrentAdds({ library }: Subject, count: number): () => number {
  const start = PlainTree.flat(OBJECTS);
  const merged = start.clone();
  const random = new Random(1);
  for (let added = 0; added < 2 * count; added++) merged.parents.push(random.below(OBJECTS));

  return () => {
    const { replicas, handles } = twoTrees(library, start);
    const updates = replicas.map((replica, side) =>
      Array.from({ length: count }, (_, at) => {
        const item = OBJECTS + side * count + at;
        const parent = handles[merged.parents[item]];
        return replica.changeLive(() => replica.add(parent, merged.item(item), item));
      }),
    );
    const [ms] = timed(() => {
      for (const update of updates[1]) replicas[0].apply(update);
      for (const update of updates[0]) replicas[1].apply(update);
    });
    for (const replica of replicas) {
      merged.check(replica.read());
      replica.free?.();
    }
    return ms;
  };
}

/** Timed: encode, apply and read, both ways. */
export function concurrentReorders(subject: Subject, count: number): () => number {
  const values = Array.from({ length: LIST_LENGTH }, (_, at) => at);
  const scripts = [1, 2].map((seed) => {
    const random = new Random(seed);
    const result = [...values];
    const moves = Array.from({ length: count }, () => {
      const from = random.below(LIST_LENGTH);
      const to = (from + 1 + random.below(LIST_LENGTH - 1)) % LIST_LENGTH;
      result.splice(to, 0, ...result.splice(from, 1));
      return [from, to];
    });
    return { moves, result };
  });

  return () => {
    const origin = subject.library.list(1, values);
    const replicas = [2, 3].map((peer) => subject.library.list(peer, origin.save()));
    const encoders = replicas.map((replica) => replica.mark());
    replicas.forEach((replica, at) => {
      for (const [from, to] of scripts[at].moves) replica.change(() => replica.move(from, to));
      deepStrictEqual([...replica.read()], scripts[at].result);
    });
    const [ms, [left, right]] = timed(() => {
      exchange(replicas, encoders);
      return replicas.map((replica) => replica.read());
    });

    deepStrictEqual([...left], [...right]);
    deepStrictEqual(new Set(left), new Set(values));
    if (subject.hasMoves) equal(left.length, LIST_LENGTH);
    else subject.reportDamage(`${formatCount(left.length - LIST_LENGTH)} duplicates`);
    for (const replica of [origin, ...replicas]) replica.free?.();
    return ms;
  };
}

function twoTrees(library: Library, start: PlainTree): { replicas: Tree[]; handles: string[] } {
  const origin = library.tree(1);
  const handles = start.buildIn(origin);
  const saved = origin.save();
  origin.free?.();
  const replicas = [2, 3].map((peer) => library.tree(peer, saved));
  // A library that decodes lazily gets that done before the clock starts.
  for (const replica of replicas) replica.read();
  return { replicas, handles };
}

function exchange([left, right]: Replica[], encoders: (() => Uint8Array)[]): void {
  const [fromLeft, fromRight] = encoders.map((encode) => encode());
  left.apply(fromRight);
  right.apply(fromLeft);
}

/** How many items have no path to the top. */
function countCutOff(entries: readonly Entry[]): number {
  const parents = new Map(entries);
  return entries.filter(([name]) => {
    let above: string | undefined = name;
    for (let steps = 0; above !== undefined && steps <= entries.length; steps++) {
      above = parents.get(above);
    }
    return above !== undefined;
  }).length;
}
