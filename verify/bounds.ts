import type { JsonMap } from "../src/crdt/index.js";

/** A finite set of histories. Every one starts from `start`, which all replicas have. */
export interface Bound {
  readonly start: JsonMap;
  readonly replicas: number;
  /** The most edits in a history. Each is a change of its own. */
  readonly edits: number;
  /** The keys under which a move or a put may place. In a list, every index is open to them. */
  readonly keys: readonly string[];
  /**
   * `any`: a scalar, a map or a list may be put or inserted anywhere, and later edits may use it.
   * `overwrite`: a put replaces one of the starting elements with a scalar, which stays where it is.
   */
  readonly puts: "any" | "overwrite";
  /** `causal`: one change at a time in each causal order, and all at once. `any`: see `deliveries`. */
  readonly orders: "any" | "causal";
}

/** Three maps and a scalar: the fewest elements with which R10's exception can arise. */
const MAPS = { a: { x: {} }, c: {}, s: 0 };
const MIXED = { a: [{}], c: {}, s: 0 };

export const BOUNDS = {
  deep: { start: MAPS, replicas: 3, edits: 4, keys: ["x"], puts: "overwrite", orders: "causal" },
  lists: { start: MIXED, replicas: 3, edits: 3, keys: ["x"], puts: "any", orders: "causal" },
  wide: { start: MIXED, replicas: 2, edits: 2, keys: ["a", "x", "y"], puts: "any", orders: "any" },
  small: { start: MAPS, replicas: 3, edits: 3, keys: ["x"], puts: "overwrite", orders: "any" },
} satisfies Record<string, Bound>;

export type BoundName = keyof typeof BOUNDS;
