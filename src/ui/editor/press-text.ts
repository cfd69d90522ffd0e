import type { MouseEvent as ReactMouseEvent } from "react";
import type { App } from "../../store/app.js";
import type { Id } from "../../workspace/item.js";
import type { TextKey } from "../../workspace/text/text-buffer.js";
import { offsetAt } from "./text-geometry.js";

/** A press that moves less far than this, in pixels, is a click. */
const SLACK = 4;

/**
 * A press or a tap on a text puts the caret there. Dragging on selects its characters, and past its
 * row whole tasks.
 */
export function pressText(
  app: App,
  id: Id,
  key: TextKey,
  press: ReactMouseEvent<HTMLElement>,
): void {
  const { store, editor, outliner, selecting } = app;
  const { currentTarget: text, target, clientX, clientY } = press;
  const isInField = target instanceof HTMLTextAreaElement;
  const isPlain = press.button === 0 && !press.ctrlKey && !press.metaKey && !press.shiftKey;
  if (!isPlain || (target instanceof Element && target.closest(".control"))) return;
  const anchor = isInField ? undefined : offsetAt(text, { x: clientX, y: clientY });
  if (anchor !== undefined) {
    press.preventDefault();
    editor.open(id, key, anchor);
  }

  const tree = text.closest(".tree");
  const onMove = ({ clientX: x, clientY: y }: MouseEvent): void => {
    if (Math.hypot(x - clientX, y - clientY) < SLACK) return;
    const { caret, outlines } = store.getState();
    const row = document.elementFromPoint(x, y)?.closest<HTMLElement>("[data-id]");
    const over = row && tree?.contains(row) ? row.dataset.id : undefined;
    const other = over !== undefined && app.workspace.doc.has(over) ? over : undefined;
    if (other && !caret) selecting.extendTo({ side: "pane", id: other });
    else if (other && other !== id && outlines.pane.indexOf(id) !== undefined)
      outliner.selectTasks(other);
    else if (anchor !== undefined) selectFrom(anchor, text, offsetAt(text, { x, y }));
  };
  const pressing = new AbortController();
  const options = { signal: pressing.signal };
  addEventListener("mousemove", onMove, options);
  for (const type of ["mouseup", "dragstart"])
    addEventListener(type, () => pressing.abort(), options);
}

function selectFrom(anchor: number, text: Element, head: number): void {
  const field = text.querySelector("textarea");
  if (!field) return;
  const [start, end] = [anchor, head]
    .map((at) => Math.min(at, field.value.length))
    .sort((a, b) => a - b);
  field.setSelectionRange(start, end, head < anchor ? "backward" : "forward");
}
