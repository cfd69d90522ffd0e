import type { Doc, DocTransaction, Id, Json } from "../../../crdt/index.js";
import { gapBefore } from "../../element-edits.js";
import { arrange } from "./arrange.js";
import { isSameShape, type JsonNode, nodesOf, pairValues } from "./pair-values.js";
import { Signatures } from "./pairing.js";

/** Makes `value` the value of a JSON item. What is the same stays, or is moved, and keeps its ID. */
export function editJson(doc: Doc, tx: DocTransaction, item: Id, value: Json): void {
  const before = doc.value(item, "value");
  if (before === undefined && value === null) return;
  // Each side is wrapped in a map that stands for the item, so the value is a member like any other.
  const signatures = new Signatures();
  const olds = nodesOf(before === undefined ? {} : { value: before }, signatures);
  const news = nodesOf({ value }, signatures);
  pairValues(olds, news);

  const ids = new Map([olds[0], news[0]].map((node) => [node, item]));
  const idOf = (node: JsonNode): Id => {
    const id = ids.get(node);
    if (!id) throw new Error("A value was reached before its parent.");
    return id;
  };
  for (const old of olds) {
    if (old.children.length === 0) continue;
    const elements = old.parent ? doc.children(idOf(old)) : [doc.get(item, "value") ?? item];
    for (const [at, child] of old.children.entries()) ids.set(child, elements[at]);
  }

  const editMap = (map: Id, { children }: JsonNode): Id[] =>
    children.map((child) => {
      const { key, partner } = child;
      if (!partner || !isSameShape(partner, child)) return tx.put(map, key, shellOf(child));
      if (doc.get(map, key) !== idOf(partner)) tx.move(idOf(partner), map, key);
      return idOf(partner);
    });
  const editList = (list: Id, { children }: JsonNode): Id[] => {
    const wanted = children.map((child) =>
      child.partner ? { id: idOf(child.partner) } : { value: shellOf(child) },
    );
    return arrange(doc, tx, list, wanted).map((id, at) => {
      const child = children[at];
      if (!child.partner || isSameShape(child.partner, child)) return id;
      return tx.put(list, gapBefore(doc, list, id), shellOf(child));
    });
  };

  for (const node of news) {
    if (node.children.length === 0) continue;
    const isUnchanged = node.partner?.signature === node.signature;
    if (isUnchanged || !ids.has(node)) continue;
    const placed = (node.type === "map" ? editMap : editList)(idOf(node), node);
    for (const [at, child] of node.children.entries()) ids.set(child, placed[at]);
  }
  for (const old of olds) {
    if (old.partner || !old.parent?.partner) continue;
    const isOverwritten = !doc.parent(idOf(old));
    if (!isOverwritten) tx.remove(idOf(old));
  }
}

/** A map or a list starts empty, since what goes in it may be moved there. */
function shellOf({ type, value }: JsonNode): Json {
  return type === "scalar" ? value : type === "map" ? {} : [];
}
