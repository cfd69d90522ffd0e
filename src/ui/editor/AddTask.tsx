import { Plus } from "lucide-react";
import { type ReactNode, useLayoutEffect, useRef } from "react";
import { addingTo } from "../../store/editing/kept-texts.js";
import type { Id } from "../../workspace/item.js";
import { useApp, useAppState } from "../common/context.js";
import { chordOf, isComposing } from "../common/keys.js";

/** Adds a task at the end of a list. Until then its text is kept on the device, for that list. */
export function AddTask({ list }: { list: Id }): ReactNode {
  const { outliner, selecting, keptTexts, moving, undoing } = useApp();
  const text = useAppState((state) => addingTo(state, list));
  const isStored = useAppState(({ kept }) => kept.areStored);
  const first = useAppState(({ outlines }) => outlines.pane.rowAt(0)?.id);
  const input = useRef<HTMLInputElement>(null);
  const reveal = useAppState(({ rowsToReveal }) =>
    rowsToReveal.find(({ side, id }) => side === "pane" && id === list),
  );
  useLayoutEffect(() => {
    if (!reveal) return;
    if (reveal.takesFocus) input.current?.focus();
    selecting.clearReveal("pane");
  }, [reveal, selecting]);

  const hasText = text.trim() !== "";
  // With text in it, undo is the field's own.
  const commands: Partial<Record<string, false | (() => void)>> = {
    ArrowDown: first && (() => outliner.typeIn(first)),
    Tab: hasText && (() => outliner.append("nested")),
    "Shift+Enter": hasText && (() => outliner.append("note")),
    "Mod+Z": text === "" && (() => undoing.reverse("undo")),
  };
  return (
    <form
      className="add-task icon-field"
      onSubmit={(event) => {
        event.preventDefault();
        outliner.append();
      }}
    >
      <Plus aria-hidden />
      <input
        ref={input}
        aria-label="Add a task"
        placeholder="Add a task"
        dir="auto"
        enterKeyHint="enter"
        value={text}
        onChange={({ target }) => keptTexts.setAdding(list, target.value)}
        onKeyDown={(event) => {
          const command = !isComposing(event.nativeEvent) && commands[chordOf(event)];
          if (!command) return;
          event.preventDefault();
          command();
        }}
        onPaste={(event) => {
          const pasted = event.clipboardData.getData("text/plain");
          const isHeld = moving.isOnClipboard(pasted);
          if (!isHeld && !/[\r\n]/.test(pasted.trim())) return;
          event.preventDefault();
          if (isHeld) moving.paste("pane");
          else outliner.paste(pasted);
        }}
      />
      {text !== "" && (
        <span className="hint">{isStored ? "Draft" : "Not kept"} · Enter adds it</span>
      )}
    </form>
  );
}
