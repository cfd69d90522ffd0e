/**
 * A browser that translates the page swaps its text nodes for `<font>` elements. React still holds the
 * text nodes: it throws when it removes one or inserts before one, and its changes to one do not show.
 * So an element gets its own children back when React next touches them, and is translated again.
 */

/** The children that each translated element had before. */
const originals = new WeakMap<Node, readonly Node[]>();
/** Where each text node that was swapped out belongs. */
const parents = new WeakMap<Node, Node>();

export function tolerateTranslation(root: Element): void {
  const textChanges = new MutationObserver((records) => {
    for (const { target } of records) restore(parents.get(target));
  });
  let isPatched = false;

  new MutationObserver((records) => {
    const translated = records.filter(({ addedNodes }) => [...addedNodes].some(isTranslation));
    if (translated.length === 0) return;
    if (!isPatched) restoreBeforeEdits();
    isPatched = true;
    const before = childrenBefore(records);
    for (const { target } of translated) {
      const children = before.get(target);
      if (!children || children.some(isTranslation)) continue;
      originals.set(target, children);
      for (const text of children.filter((child) => child instanceof Text)) {
        parents.set(text, target);
        textChanges.observe(text, { characterData: true });
      }
    }
  }).observe(root, { childList: true, subtree: true });
}

/** The app itself makes no such element. */
function isTranslation(node: Node): boolean {
  return node.nodeName === "FONT";
}

/** The children of each changed element, with the changes undone. */
function childrenBefore(records: readonly MutationRecord[]): Map<Node, Node[]> {
  const before = new Map<Node, Node[]>();
  for (const { target, addedNodes, removedNodes, previousSibling } of records.toReversed()) {
    const added = new Set(addedNodes);
    const children = (before.get(target) ?? [...target.childNodes]).filter((n) => !added.has(n));
    children.splice(
      previousSibling ? children.indexOf(previousSibling) + 1 : 0,
      0,
      ...removedNodes,
    );
    before.set(target, children);
  }
  return before;
}

/** Elements that are in their place stay attached, so that they keep the focus. */
function restore(parent: Node | undefined): void {
  const children = parent && originals.get(parent);
  if (!children) return;
  originals.delete(parent);
  const shown = [...parent.childNodes];
  // React has replaced the whole text since.
  if (!shown.some(isTranslation)) return;
  for (const node of shown) if (!children.includes(node)) node.remove();
  let next: Node | null = null;
  for (const node of children.toReversed()) {
    if (node.parentNode !== parent || node.nextSibling !== next) parent.insertBefore(node, next);
    next = node;
  }
}

/** Wraps the three methods by which React changes an element's children. */
function restoreBeforeEdits(): void {
  for (const name of ["appendChild", "insertBefore", "removeChild"] as const) {
    const edit: (...nodes: never[]) => Node = Reflect.get(Node.prototype, name);
    Reflect.set(Node.prototype, name, function (this: Node, ...nodes: never[]): Node {
      restore(this);
      return edit.apply(this, nodes);
    });
  }
}
