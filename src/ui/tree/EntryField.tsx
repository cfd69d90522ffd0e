import { type ReactNode, type SyntheticEvent, useCallback } from "react";
import type { App } from "../../store/app.js";
import type { Entry } from "../../store/editing/typing.js";
import { useApp, useAppState } from "../common/context.js";
import { chordOf, isComposing } from "../common/keys.js";

/** The field of a rename, or of a JSON key or value. In a dialog, only its buttons and keys end it. */
export function EntryField({ isInDialog = false }: { isInDialog?: boolean }): ReactNode {
  const app = useApp();
  const { typing } = app;
  const entry = useAppState((state) => state.entry);
  const focus = useCallback(
    (element: HTMLInputElement | null) => {
      element?.focus({ preventScroll: true });
      element?.setSelectionRange(...typing.caret);
    },
    [typing],
  );
  if (!entry) return null;

  const noteCaret = ({ currentTarget }: SyntheticEvent<HTMLInputElement>): void =>
    typing.placeCaret(currentTarget.selectionStart ?? 0, currentTarget.selectionEnd ?? 0);
  return (
    <input
      ref={focus}
      className="entry"
      aria-label={entry.field.label}
      dir="auto"
      spellCheck={false}
      enterKeyHint="done"
      value={entry.text}
      onSelect={noteCaret}
      onChange={(event) => {
        noteCaret(event);
        typing.type(event.currentTarget.value);
      }}
      onKeyDown={(event) => {
        const chord = isComposing(event.nativeEvent) ? "" : chordOf(event);
        if (chord !== "Enter" && chord !== "Escape") return;
        event.preventDefault();
        end(app, entry, chord === "Enter");
      }}
      onBlur={({ target }) => {
        // Switching to another window is not leaving the field.
        if (isInDialog || document.activeElement === target) return;
        if (app.store.getState().entry?.field === entry.field) typing.finish(true);
      }}
    />
  );
}

function end({ typing, selecting }: App, { field, side }: Entry, saves: boolean): void {
  if (!saves) typing.cancel();
  else if (!typing.finish(true)) return;
  if (saves && field.focusNext) field.focusNext();
  else selecting.revealRow({ side, id: field.row() });
}
