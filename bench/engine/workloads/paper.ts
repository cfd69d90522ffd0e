/** The paper's two experiments in the paper's own shape: empty maps, and one operation an edit. */
import { deepStrictEqual, equal } from "node:assert/strict";
import { Doc, type Id, ROOT } from "../../../src/crdt/index.js";
import type { ValidityFactory } from "../../../src/crdt/replica.js";
import { Random } from "../../../src/crdt/testing/random.js";
import { timed } from "../../report/sampling.js";
import { PlainTree } from "./plain-tree.js";

const OBJECTS = 100;

const origin = new Doc({ actor: "origin" });
const objects: Id[] = origin.change((tx) =>
  Array.from({ length: OBJECTS }, (_, at) => tx.put(ROOT, String(at), {})),
);

function twoReplicas(validity?: ValidityFactory): Doc[] {
  return ["a", "b"].map((actor) => Doc.load(origin.save(), { actor, validity }));
}

/**
 * Two replicas that have made the given changes. The engine wrote them beforehand, as a slow variant
 * would take longer to make its edits than to merge them.
 */
function replicasWith(batches: Uint8Array[], validity: ValidityFactory): Doc[] {
  const replicas = twoReplicas(validity);
  replicas.forEach((doc, side) => doc.apply(batches[side]));
  return replicas;
}

/** Timed: each replica applies the other's `count` moves, which come as one batch. */
export function paperMoves(validity: ValidityFactory, count: number): () => number {
  const scripts = [1, 2].map((seed) =>
    PlainTree.flat(OBJECTS).moveAtRandom(count, new Random(seed)),
  );
  const batches = twoReplicas().map((doc, side) => {
    for (const [item, parent] of scripts[side]) {
      doc.change((tx) => tx.move(objects[item], objects[parent], String(item)));
    }
    return doc.changesSince(origin.version());
  });
  const merged = PlainTree.flat(OBJECTS);
  for (const move of scripts[0].flatMap((move, at) => [move, scripts[1][at]])) merged.tryMove(move);
  const parents = merged.parents.map((parent) => (parent < 0 ? ROOT : objects[parent]));

  return () => {
    const replicas = replicasWith(batches, validity);
    const [ms] = timed(() => replicas.forEach((doc, side) => doc.apply(batches[1 - side])));
    for (const doc of replicas)
      deepStrictEqual(
        objects.map((id) => doc.parent(id)),
        parents,
      );
    return ms;
  };
}

/** Timed: each replica applies the other's `count` new objects, one change at a time. */
export function paperAdds(validity: ValidityFactory, count: number): () => number {
  const random = new Random(1);
  const authors = twoReplicas();
  const updates = authors.map((doc) =>
    Array.from({ length: count }, (_, at) => {
      const version = doc.version();
      doc.change((tx) => tx.put(random.pick(objects), `${doc.actor}${at}`, {}));
      return doc.changesSince(version);
    }),
  );
  const batches = authors.map((doc) => doc.changesSince(origin.version()));

  return () => {
    const replicas = replicasWith(batches, validity);
    const [ms] = timed(() => {
      for (const update of updates[1]) replicas[0].apply(update);
      for (const update of updates[0]) replicas[1].apply(update);
    });
    deepStrictEqual(replicas[0].toJSON(), replicas[1].toJSON());
    equal(
      objects.reduce((sum, id) => sum + replicas[0].length(id), 0),
      2 * count,
    );
    return ms;
  };
}
