/** Which value of an edited JSON file is which value of the item. */
import type { Json } from "../../../crdt/index.js";
import {
  groupBy,
  pair,
  type Pairable,
  pairInOrder,
  pairNeighbours,
  pairReplaced,
  pairSimilar,
  pairUnique,
  type Signatures,
  unpaired,
} from "./pairing.js";

export interface JsonNode extends Pairable<JsonNode> {
  readonly type: "map" | "list" | "scalar";
  /** Empty in a list. */
  readonly key: string;
  readonly value: Json;
  /** The same for equal values. */
  signature: number;
}

/** A value and all that is in it, parents first. A map's members are in the order of their keys. */
export function nodesOf(root: Json, signatures: Signatures): JsonNode[] {
  const nodeOf = (value: Json, key: string, parent?: JsonNode): JsonNode => {
    const isScalar = value === null || typeof value !== "object";
    const type = isScalar ? "scalar" : Array.isArray(value) ? "list" : "map";
    return { type, key, value, parent, children: [], signature: -1 };
  };
  const nodes = [nodeOf(root, "")];
  for (const node of nodes) {
    for (const [key, member] of membersOf(node.value)) {
      const child = nodeOf(member, key, node);
      node.children.push(child);
      nodes.push(child);
    }
  }
  for (const node of nodes.toReversed()) {
    const { type, value, children } = node;
    const scalar = Object.is(value, -0) ? "-0" : type === "scalar" && JSON.stringify(value);
    node.signature = signatures.of(scalar || type + children.map(memberKey).join());
  }
  return nodes;
}

/** Whether one can become the other by edits inside it. If not, it is overwritten. */
export function isSameShape(a: JsonNode, b: JsonNode): boolean {
  return a.type === b.type && (a.type !== "scalar" || a.signature === b.signature);
}

export function pairValues(olds: readonly JsonNode[], news: readonly JsonNode[]): void {
  pair(olds[0], news[0]);
  pairDownwards(news);
  // A map or a list that has gone from one place and appeared unchanged in another was moved.
  const isFilled = ({ children }: JsonNode): boolean => children.length > 0;
  pairUnique(olds.filter(isFilled), news.filter(isFilled), signatureOf);
  for (const { signature, children, partner } of news) {
    if (partner?.signature !== signature) continue;
    for (const [at, child] of children.entries()) pair(partner.children[at], child);
  }
}

function pairDownwards(news: readonly JsonNode[]): void {
  for (const fresh of news) {
    const old = fresh.partner;
    if (old?.type !== fresh.type || fresh.children.length === 0) continue;
    if (old.signature === fresh.signature) {
      for (const [at, child] of fresh.children.entries()) pair(old.children[at], child);
    } else if (fresh.type === "map") pairMembers(old, fresh);
    else pairElements(old, fresh);
  }
}

function pairMembers(old: JsonNode, fresh: JsonNode): void {
  pairUnique(old.children, fresh.children, ({ type, key }) => `${type} ${key}`);
  pairUnique(old.children, fresh.children, signatureOf);
  pairEdited(old, fresh);
}

function pairElements(old: JsonNode, fresh: JsonNode): void {
  pairUnique(old.children, fresh.children, signatureOf);
  pairNeighbours(old, fresh, signatureOf);
  // Among few distinct values, as in a row of flags, an edit in place makes one equal to another.
  const areScalars = (a: JsonNode, b: JsonNode): boolean =>
    a.type === "scalar" && b.type === "scalar";
  pairReplaced(old, fresh, (a, b) => a.signature === b.signature || areScalars(a, b));
  pairInOrder(old.children, fresh.children, signatureOf);
  pairEdited(old, fresh);
  pairReplaced(old, fresh, (a, b) => a.type === b.type);
}

/** Pairs children by their own members. One that several have, such as a default, is no evidence. */
function pairEdited(old: JsonNode, fresh: JsonNode): void {
  if (unpaired(old.children).length === 0 || unpaired(fresh.children).length === 0) return;
  const featuresOf = ({ type, children }: JsonNode): Set<string> =>
    new Set(children.map((child) => type + memberKey(child)));
  const holders = groupBy(old.children, featuresOf);
  const isTelling = (feature: string): boolean => (holders.get(feature)?.length ?? 0) <= 1;
  pairSimilar(
    old.children,
    fresh.children,
    (node) => new Set([...featuresOf(node)].filter(isTelling)),
  );
}

function signatureOf({ signature }: JsonNode): number {
  return signature;
}

function memberKey({ key, signature }: JsonNode): string {
  return `${JSON.stringify(key)}${signature}`;
}

function membersOf(value: Json): [key: string, member: Json][] {
  if (value === null || typeof value !== "object") return [];
  if (Array.isArray(value)) return value.map((member) => ["", member]);
  return Object.keys(value)
    .sort()
    .map((key) => [key, value[key]]);
}
