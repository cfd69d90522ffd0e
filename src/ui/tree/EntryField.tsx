import {
  type ClipboardEvent,
  type FocusEvent,
  type KeyboardEvent,
  type ReactNode,
  type SyntheticEvent,
  useCallback,
} from "react";
import type { App } from "../../store/app.js";
import { DRAFT } from "../../store/rows/outline.js";
import type { Entry } from "../../store/typing.js";
import { useApp, useAppState } from "../common/context.js";
import { chordOf, isComposing } from "../common/keys.js";

type TextElement = HTMLInputElement | HTMLTextAreaElement;

/** The field for whatever is being typed. In a dialog, only the dialog's buttons and Enter end it. */
export function EntryField({ isInDialog = false }: { isInDialog?: boolean }): ReactNode {
  const app = useApp();
  const { typing } = app;
  const entry = useAppState((state) => state.entry);
  const focus = useCallback(
    (element: TextElement | null) => {
      if (!element) return;
      element.focus({ preventScroll: true });
      element.setSelectionRange(...typing.caret);
      // A long note scrolls in its field, and placing the caret does not bring it into view.
      if (element.selectionStart === element.value.length) element.scrollTop = element.scrollHeight;
    },
    [typing],
  );
  if (!entry) return null;
  const { label, maxLength } = entry.field;
  const isTask = !isInDialog && isTaskName(app, entry);

  const noteCaret = ({ currentTarget }: SyntheticEvent<TextElement>): void =>
    typing.placeCaret(currentTarget.selectionStart ?? 0, currentTarget.selectionEnd ?? 0);
  const shared = {
    ref: focus,
    "aria-label": label,
    dir: "auto",
    maxLength,
    value: entry.text,
    onSelect: noteCaret,
    onChange(event: SyntheticEvent<TextElement>) {
      noteCaret(event);
      const { value } = event.currentTarget;
      // A task's field wraps, but a name is one line.
      typing.type(isTask ? value.replaceAll("\n", " ") : value);
    },
    onKeyDown(event: KeyboardEvent<TextElement>) {
      const chord = isComposing(event.nativeEvent) ? "" : chordOf(event);
      if (movesBetweenLines(event.currentTarget, chord)) return;
      const command =
        (isTask ? taskCommand(app, entry, chord) : undefined) ?? fieldCommand(app, entry, chord);
      if (!command) return;
      event.preventDefault();
      command();
    },
    onPaste(event: ClipboardEvent) {
      const text = event.clipboardData.getData("text/plain");
      if (!isTask || !text.trim().includes("\n")) return;
      event.preventDefault();
      app.outliner.paste(text, entry.field.row());
    },
    onBlur({ target }: FocusEvent) {
      // Switching to another window is not leaving the field.
      if (isInDialog || document.activeElement === target) return;
      const finish = (): void => {
        if (app.store.getState().entry?.field === entry.field) typing.finish(true);
      };
      const isBlankLine = entry.field.row() === DRAFT && entry.text.trim() === "";
      if (isBlankLine || label === "Note") afterPress(finish);
      else finish();
    },
  };
  if (label === "Note")
    return (
      <textarea className="entry" rows={4} placeholder="Write a note. Esc saves it." {...shared} />
    );
  const enterKeyHint = entry.continues ? "next" : "done";
  if (isTask && entry.side === "pane")
    return <textarea className="entry" rows={1} {...{ ...shared, enterKeyHint }} />;
  return <input className="entry" spellCheck={isTask} {...{ ...shared, enterKeyHint }} />;
}

function isTaskName({ workspace }: App, { field }: Entry): boolean {
  return (
    field.row() === DRAFT || (field.label === "Name" && workspace.sortOf(field.row()) === "task")
  );
}

/** In a text that wraps, an arrow leaves for the next task only from the very start or end. */
function movesBetweenLines(field: TextElement, chord: string): boolean {
  const edge = { ArrowUp: 0, ArrowDown: field.value.length }[chord];
  if (edge === undefined || field.selectionStart === edge) return false;
  return field.scrollHeight > 2 * parseFloat(getComputedStyle(field).lineHeight);
}

function fieldCommand(app: App, entry: Entry, chord: string): (() => void) | undefined {
  const { field, side, continues } = entry;
  const { store, typing, navigation } = app;
  const returnToRow = (): void => {
    const id = field.row() === DRAFT ? store.getState().selections.pane.cursor : field.row();
    if (side && id) navigation.summon({ side, id });
  };
  // Escape calls off a rename. In a note or a run of tasks it only stops the typing.
  const saves =
    field.label === "Note"
      ? ["Mod+Enter", "Shift+Enter", "Escape"]
      : continues
        ? ["Enter", "Escape"]
        : ["Enter"];
  const { goOn = returnToRow } = field;
  if (saves.includes(chord)) return () => void (typing.finish(true) && goOn());
  if (chord !== "Escape") return undefined;
  return () => {
    typing.cancel();
    returnToRow();
  };
}

function taskCommand(app: App, { side, text }: Entry, chord: string): (() => void) | undefined {
  const { outliner } = app;
  if (side !== "pane") return undefined;
  const commands: Partial<Record<string, () => void>> = {
    Enter: () => outliner.enter(),
    "Shift+Enter": () => outliner.goOnToNote(),
    "Mod+Enter": () => outliner.tickLine(),
    Tab: () => outliner.step("in"),
    "Shift+Tab": () => outliner.step("out"),
    "Alt+ArrowUp": () => outliner.step("up"),
    "Alt+ArrowDown": () => outliner.step("down"),
    ArrowUp: () => outliner.typeOnNext(-1),
    ArrowDown: () => outliner.typeOnNext(1),
    Backspace: text === "" ? () => outliner.dropLine() : undefined,
  };
  return commands[chord];
}

/** A blank line or a note that closed in mid-click would shift the rows, and the click would miss. */
function afterPress(act: () => void): void {
  if (!document.documentElement.matches(":active")) return act();
  addEventListener("pointerup", () => setTimeout(act), { once: true });
}
