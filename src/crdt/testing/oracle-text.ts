/** The oracle's reading of R13 to R15: a tree with a node for each character, and nothing clever. */
import { type Character, type Id, type Operation, parseId } from "../types.js";

export type SpliceOperation = Extract<Operation, { action: "splice" }>;

export interface Node extends Character {
  readonly unit: string;
  /** The operation that wrote it. */
  readonly operation: Id;
  readonly parent: Character | null;
  readonly side: "left" | "right";
}

/** R13: the characters of the string `element`, given operations that include its `put`. */
export function charactersOf(element: Id, operations: Iterable<Operation>): Node[] {
  return [...operations].flatMap((op) => {
    if (op.action === "splice") return op.object === element ? chain(op.id, op) : [];
    if (op.id !== element || op.action !== "put" || typeof op.value !== "string") return [];
    return chain(op.id, { text: op.value, index: 0, parent: null, side: "right" });
  });
}

/** R14: each character after the first is the right child of the one before it. */
function chain(
  operation: Id,
  first: Omit<Node, "actor" | "unit" | "operation"> & { text: string },
): Node[] {
  const { actor } = parseId(operation);
  return first.text.split("").map((unit, at) => {
    const index = first.index + at;
    const parent = at === 0 ? first.parent : { actor, index: index - 1 };
    return { actor, index, unit, operation, parent, side: at === 0 ? first.side : "right" };
  });
}

/** What a string reads as, and whether any of its characters were inserted at the same place. */
export function readText(
  element: Id,
  operations: readonly Operation[],
): { text: string; hasSiblings: boolean } {
  const children = new Map<string, Node[]>();
  const placeOf = (parent: Character | null, side: string): string =>
    parent ? `${side} ${parent.index} ${parent.actor}` : side;
  for (const node of charactersOf(element, operations).sort(byName)) {
    const place = placeOf(node.parent, node.side);
    children.set(place, [...(children.get(place) ?? []), node]);
  }

  // R15.
  const ranges = operations.flatMap((op) =>
    op.action === "splice" && op.object === element ? op.deleted : [],
  );
  const isDeleted = ({ actor, index }: Node): boolean =>
    ranges.some(
      (range) =>
        range.actor === actor && index >= range.index && index < range.index + range.length,
    );

  // R14: the least child on each side is nearest to its parent.
  const on = (parent: Character | null, side: string): string[] =>
    (children.get(placeOf(parent, side)) ?? []).map(read);
  const read = (node: Node): string =>
    [...on(node, "left").reverse(), isDeleted(node) ? "" : node.unit, ...on(node, "right")].join(
      "",
    );
  return {
    text: on(null, "right").join(""),
    hasSiblings: [...children.values()].some((all) => all.length > 1),
  };
}

function byName(a: Character, b: Character): number {
  return a.actor === b.actor ? a.index - b.index : a.actor < b.actor ? -1 : 1;
}

/** R12, for a splice. `earlier` are the operations that have taken effect, and `mayName` its author's. */
export function spliceMakesSense(
  op: SpliceOperation,
  earlier: readonly Operation[],
  mayName: (id: Id) => boolean,
): boolean {
  const put = earlier.find(({ id }) => id === op.object);
  if (put?.action !== "put" || typeof put.value !== "string" || !mayName(put.id)) return false;
  const known = charactersOf(op.object, earlier).filter(({ operation }) => mayName(operation));
  const countIn = ({ actor, index }: Character, length: number): number =>
    known.filter(
      (node) => node.actor === actor && node.index >= index && node.index < index + length,
    ).length;

  if (
    !op.deleted.every((range) => range.length > 0 && countIn(range, range.length) === range.length)
  )
    return false;
  if (op.text === "") return op.deleted.length > 0;
  const isNext = op.index === countIn({ actor: parseId(op.id).actor, index: 0 }, Infinity);
  return isNext && (op.parent ? countIn(op.parent, 1) === 1 : op.side === "right");
}
