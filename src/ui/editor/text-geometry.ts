/** From offsets in a text to places on screen and back. Both its raw and its rich form can be measured. */
import { sourceOffsetAt } from "../text/RichText.js";
import type { Point } from "../tree/geometry.js";

/** Where a caret stands, in the viewport. */
export interface CaretBox {
  readonly x: number;
  readonly top: number;
  readonly bottom: number;
}

const LETTERS = new Intl.Segmenter();

/** `text` is the element around a text. Its pieces say where in the raw text they start. */
export function caretBox(text: Element, offset: number): CaretBox {
  const pieces = [...text.querySelectorAll<HTMLElement>("[data-start]")];
  const piece = pieces.findLast(({ dataset }) => Number(dataset.start) <= offset) ?? pieces.at(0);
  let within = Math.max(0, offset - Number(piece?.dataset.start));
  const nodes = piece ? textNodesIn(piece) : [];
  for (const node of nodes) {
    if (within < node.length || node === nodes.at(-1))
      return boxIn(node, Math.min(within, node.length));
    within -= node.length;
  }
  const { left, right, top, bottom } = text.getBoundingClientRect();
  return { x: isRightToLeft(text) ? right : left, top, bottom };
}

/** The offset in the raw text that is nearest to a point, which may lie outside it. */
export function offsetAt(text: Element, { x, y }: Point): number {
  const stops = textNodesIn(text.querySelector(".text-shown") ?? text).flatMap((node) => [
    ...Array.from(LETTERS.segment(node.data), ({ index }) => ({ node, index })),
    { node, index: node.length },
  ]);
  if (stops.length === 0) return 0;
  const boxAt = (at: number): CaretBox => boxIn(stops[at].node, stops[at].index);
  // Lines are in order, so the one at `y` is found by halving.
  let [first, last] = [0, stops.length - 1];
  while (first < last) {
    const middle = (first + last) >> 1;
    if (boxAt(middle).bottom < y) first = middle + 1;
    else last = middle;
  }
  const line = boxAt(first);
  while (first > 0 && isSameLine(boxAt(first - 1), line)) first--;
  let [nearest, least] = [first, Infinity];
  for (let at = first; at < stops.length && isSameLine(boxAt(at), line); at++) {
    const distance = Math.abs(boxAt(at).x - x);
    if (distance < least) [nearest, least] = [at, distance];
  }
  const { node, index } = stops[nearest];
  // Past the end of a rich text, the caret belongs after its closing marks too.
  return nearest === stops.length - 1 ? Infinity : sourceOffsetAt(text, node, index);
}

export function isSameLine(a: CaretBox, b: CaretBox): boolean {
  const middle = (a.top + a.bottom) / 2;
  return b.top <= middle && middle <= b.bottom;
}

export function isRightToLeft(text: Element): boolean {
  return getComputedStyle(text).direction === "rtl";
}

/** Where a line wraps, an offset counts as the start of the later line. */
function boxIn(node: Text, offset: number): CaretBox {
  const range = new Range();
  range.setStart(node, offset);
  range.collapse(true);
  const point = [...range.getClientRects()].at(-1);
  range.setEnd(node, Math.min(node.length, offset + 1));
  const rects = [...range.getClientRects()];
  const letter = node.data[offset] === "\n" ? rects.at(0) : rects.at(-1);
  const isOnLine = point && letter && Math.abs(point.top - letter.top) < letter.height / 2;
  const { left, top, bottom } = (isOnLine ? point : letter) ?? range.getBoundingClientRect();
  return { x: left, top, bottom };
}

function textNodesIn(element: Element): Text[] {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const nodes: Text[] = [];
  while (walker.nextNode()) if (walker.currentNode instanceof Text) nodes.push(walker.currentNode);
  return nodes;
}
