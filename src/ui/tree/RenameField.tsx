import { type KeyboardEvent, type ReactNode, useLayoutEffect, useRef } from "react";
import type { RowRef } from "../../store/state.js";
import { MAX_NAME_LENGTH } from "../../workspace/commands.js";
import { useApp, useAppState } from "../common/context.js";

/** Whether a key belongs to an input method. Safari sends its Enter after the composition has ended. */
export function isComposing({ nativeEvent }: KeyboardEvent): boolean {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the only sign that Safari gives
  return nativeEvent.isComposing || nativeEvent.keyCode === 229;
}

export function RenameField({ row, isFile }: { row: RowRef; isFile: boolean }): ReactNode {
  const { editing, navigation } = useApp();
  const draft = useAppState(({ renaming }) => renaming?.draft ?? "");
  const input = useRef<HTMLInputElement>(null);

  useLayoutEffect(() => {
    const field = input.current;
    const extension = isFile && field ? field.value.lastIndexOf(".") : -1;
    field?.focus({ preventScroll: true });
    field?.setSelectionRange(0, extension > 0 ? extension : field.value.length);
  }, [isFile]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (isComposing(event) || (event.key !== "Enter" && event.key !== "Escape")) return;
    event.preventDefault();
    if (event.key === "Enter") editing.finishRename();
    else editing.cancelRename();
    navigation.summon(row);
  };

  return (
    <input
      ref={input}
      className="rename"
      aria-label="Name"
      dir="auto"
      spellCheck={false}
      maxLength={MAX_NAME_LENGTH}
      value={draft}
      onChange={({ target }) => editing.typeName(target.value)}
      onKeyDown={onKeyDown}
      // Switching to another window is not leaving the field.
      onBlur={({ target }) => document.activeElement !== target && editing.finishRename()}
    />
  );
}
