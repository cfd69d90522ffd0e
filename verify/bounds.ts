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
   * `moves`: nothing else. `replacing`: also deletes of the starting elements, and puts of a scalar
   * over them. `all`: also new scalars, maps and lists anywhere, which later edits may use.
   * `text`: as `replacing`, and splices of the strings. `splices`: nothing else.
   */
  readonly kinds: "moves" | "replacing" | "all" | "text" | "splices";
  /** `causal`: one change at a time in each causal order, and all at once. `any`: see `deliveries`. */
  readonly orders: "any" | "causal";
}

/** Three maps and a scalar: the fewest elements with which R10's exception can arise. */
const MAPS = { a: { x: {} }, c: {}, s: 0 };
const MIXED = { a: [{}], c: {}, s: 0 };
const TEXT = { a: {}, s: "pq" };

export const BOUNDS = {
  small: { start: MAPS, replicas: 3, edits: 3, keys: ["x"], kinds: "replacing", orders: "any" },
  wide: { start: MIXED, replicas: 2, edits: 2, keys: ["a", "x", "y"], kinds: "all", orders: "any" },
  lists: { start: MIXED, replicas: 3, edits: 3, keys: ["x"], kinds: "all", orders: "causal" },
  moves: { start: MAPS, replicas: 3, edits: 4, keys: ["x"], kinds: "moves", orders: "causal" },
  long: { start: MAPS, replicas: 3, edits: 4, keys: ["x"], kinds: "replacing", orders: "causal" },
  text: { start: TEXT, replicas: 3, edits: 3, keys: ["x"], kinds: "text", orders: "any" },
  splices: {
    start: { s: "p" },
    replicas: 3,
    edits: 4,
    keys: [],
    kinds: "splices",
    orders: "causal",
  },
} satisfies Record<string, Bound>;

export type BoundName = keyof typeof BOUNDS;

/** What `npm run verify` checks. `long` takes several times as long as all of these together. */
export const USUAL_BOUNDS: readonly BoundName[] = [
  "small",
  "wide",
  "lists",
  "moves",
  "text",
  "splices",
];
