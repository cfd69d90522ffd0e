import type { App } from "../../store/app.js";
import type { Span } from "../../store/editing/caret-text.js";
import { difference } from "../../workspace/text/difference.js";
import { chordOf, isComposing } from "../common/keys.js";
import { caretCommand, forgetKeys } from "./caret-keys.js";
import { caretBox } from "./text-geometry.js";

/** Android's keyboards name no keys, and the browser's Edit menu presses none. */
const CHORDS: Partial<Record<string, string>> = {
  insertLineBreak: "Enter",
  insertParagraph: "Enter",
  deleteContentBackward: "Backspace",
  deleteContentForward: "Delete",
  historyUndo: "Mod+Z",
  historyRedo: "Mod+Y",
};

/** Ties a text area to the caret's text, and focuses it. Returns the function that unties it. */
export function bindField(app: App, field: HTMLTextAreaElement): () => void {
  const { store, editor, outliner, moving, people } = app;
  const { visit, key } = store.getState().caret ?? {};
  const listening = new AbortController();
  /** The caret can have left before React has taken the field away. */
  const isCurrent = (): boolean => store.getState().caret?.visit === visit;
  const on = <Type extends keyof HTMLElementEventMap>(
    type: Type,
    listener: (event: HTMLElementEventMap[Type]) => void,
  ): void =>
    field.addEventListener(type, (event) => isCurrent() && listener(event), {
      signal: listening.signal,
    });
  const run = (event: Event, command: (() => void) | undefined): void => {
    if (!command) return;
    event.preventDefault();
    command();
  };
  const pasting = (text: string): (() => void) | undefined => {
    if (key !== "name") return undefined;
    if (moving.isOnClipboard(text)) return () => outliner.pasteTasks();
    return /[\r\n]/.test(text.trim()) ? () => outliner.paste(text) : undefined;
  };

  on("keydown", (event) => {
    if (!isComposing(event)) run(event, caretCommand(app, field, chordOf(event)));
  });
  on("beforeinput", (event) => {
    if (!event.cancelable) return;
    const chord = event.data === "\n" ? "Enter" : CHORDS[event.inputType];
    if (chord) run(event, caretCommand(app, field, chord));
    else if (event.data?.includes("\n")) run(event, pasting(event.data));
  });
  on("paste", (event) => run(event, pasting(event.clipboardData?.getData("text/plain") ?? "")));
  on("input", (event) => {
    const { inputType = "" } = event as Partial<InputEvent>;
    // What is pasted, cut or dropped is a step of its own to undo.
    const standsAlone = /Paste|Cut|Drop/.test(inputType);
    if (standsAlone) editor.commit();
    if (key === "name") flatten(field, store.getState().caret?.text ?? "");
    editor.type(field.value, field.selectionEnd);
    if (standsAlone) editor.commit();
  });
  on("mousedown", () => forgetKeys(app));
  on("compositionstart", () => editor.setComposing(true));
  on("compositionend", () => {
    // Firefox has changed the text by now, but says so only afterwards.
    editor.type(field.value, field.selectionEnd);
    editor.setComposing(false);
  });
  for (const type of ["selectionchange", "keyup", "mouseup"] as const)
    on(type, () => people.shareSoon());
  on("blur", ({ relatedTarget }) => {
    editor.write();
    if (relatedTarget instanceof Element && relatedTarget.closest(".typing-bar")) return;
    // Switching to another window is not leaving the field.
    afterPress(() => isCurrent() && document.activeElement !== field && editor.leave());
  });

  const detach = editor.attach({
    selection: () => [field.selectionStart, field.selectionEnd],
    show: (text, selection) => show(field, text, selection),
  });
  // Safari can move the selection of a field that takes the focus.
  const { selection } = editor;
  field.focus({ preventScroll: true });
  field.setSelectionRange(...selection);
  if (!isPressed()) scrollToCaret(field);
  return () => {
    listening.abort();
    detach?.();
  };
}

function show(field: HTMLTextAreaElement, text: string, [start, end]: Span): void {
  const direction = field.selectionDirection;
  if (field.value !== text) field.value = text;
  if (field.selectionStart !== start || field.selectionEnd !== end)
    field.setSelectionRange(start, end, direction);
}

/** A name is one line, so a line break that has got in, as at the end of a paste, becomes a space. */
function flatten(field: HTMLTextAreaElement, before: string): void {
  const { start, text } = difference(before, field.value, field.selectionEnd);
  if (!text.includes("\n")) return;
  const line = text.replace(/^\n+|\n+$/g, "").replaceAll("\n", " ");
  field.setRangeText(line, start, start + text.length, "end");
}

/** A long note is taller than the view, so bringing its row there is not enough. */
function scrollToCaret(field: HTMLTextAreaElement): void {
  const scroller = field.closest(".tree, .list-note");
  if (!scroller || !field.parentElement || field.offsetHeight < scroller.clientHeight) return;
  const { top, bottom } = caretBox(field.parentElement, field.selectionEnd);
  // The tree has room for the row only once it has measured it.
  const [view, from] = [scroller.getBoundingClientRect(), scroller.scrollTop];
  const distance = Math.max(0, bottom + 8 - view.bottom) + Math.min(0, top - view.top);
  requestAnimationFrame(() => scroller.scrollTo(0, from + distance));
}

function isPressed(): boolean {
  return document.documentElement.matches(":active");
}

/** A blank line or a note that closed in mid-click would shift the rows, and the click would miss. */
function afterPress(act: () => void): void {
  if (!isPressed() || matchMedia("(pointer: coarse)").matches) return void setTimeout(act);
  addEventListener("pointerup", () => setTimeout(act), { once: true });
}
