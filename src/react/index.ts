/** `regraft/react`: a document's JSON as React state. */
import { useCallback, useSyncExternalStore } from "react";
import type { Doc, Frozen, Id, ValueOf } from "../crdt/index.js";

/**
 * The snapshot of a document, or of its element `id`. The component renders again only when that part
 * has changed. `idOf`, from `regraft/crdt`, gives the ID of any map or list in it.
 */
export function useSnapshot<Shape>(doc: Doc<Shape>): Frozen<Shape>;
export function useSnapshot<Shape, Element extends Id | undefined>(
  doc: Doc<Shape>,
  id: Element,
): Element extends Id ? Frozen<ValueOf<Element>> : Frozen<Shape>;
export function useSnapshot(doc: Doc, id?: Id): unknown {
  const subscribe = useCallback((onUpdate: () => void) => doc.subscribe(onUpdate), [doc]);
  const read = useCallback(() => doc.snapshot(id), [doc, id]);
  return useSyncExternalStore(subscribe, read, read);
}
