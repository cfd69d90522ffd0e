import { type RefObject, useEffect } from "react";
import type { App } from "../../store/app.js";
import { canEdit } from "../../store/session.js";
import { useApp } from "../common/context.js";
import { chordOf, isInField } from "../common/keys.js";

/** The keys that work anywhere in a workspace, and pasting from outside it. */
export function useShortcuts(area: RefObject<HTMLElement | null>): void {
  const app = useApp();
  useEffect(() => {
    const element = area.current;
    if (!element) return undefined;
    const listening = new AbortController();
    const options = { signal: listening.signal };

    /** With the focus nowhere, keys go to the page's first workspace. */
    const isOurs = (event: Event): boolean => {
      const focused = document.activeElement;
      if (event.defaultPrevented || !app.workspace.isReady || focused?.closest("dialog, .menu"))
        return false;
      return focused === document.body
        ? document.querySelector(".app") === element
        : element.contains(focused);
    };
    const onKeyDown = (event: KeyboardEvent): void => {
      const chord = chordOf(event);
      const command =
        isOurs(event) &&
        (chord === "F6" || !isInField(event.target)) &&
        commandFor(app, element, chord);
      if (!command) return;
      event.preventDefault();
      command();
    };
    const onPaste = (event: ClipboardEvent): void => {
      const state = app.store.getState();
      if (!isOurs(event) || isInField(document.activeElement) || !canEdit(state)) return;
      const text = event.clipboardData?.getData("text/plain") ?? "";
      const side = isInExplorer(element) ? "explorer" : "pane";
      const isOnList =
        state.screen === "item" &&
        ["list", "task"].includes(app.workspace.kindOf(state.outlines.pane.root));
      // The focus may go to a field meanwhile, which is not to get the text too.
      event.preventDefault();
      if (app.moving.isOnClipboard(text)) app.moving.paste(side, state.selections[side].cursor);
      else if (isOnList) app.outliner.paste(text, state.selections.pane.cursor);
    };
    // Text that is copied later, here or in another window, replaces the rows that were cut or copied.
    const clearRows = ({ type }: Event): void => {
      const { clipboard } = app.store.getState();
      const mayBeStale = clipboard?.effect === "copy" && !clipboard.text;
      if (type === "blur" ? mayBeStale : clipboard) app.moving.clearClipboard();
    };

    addEventListener("keydown", onKeyDown, options);
    addEventListener("paste", onPaste, options);
    for (const type of ["copy", "cut", "blur"]) addEventListener(type, clearRows, options);
    return () => listening.abort();
  }, [app, area]);
}

function isInExplorer(area: Element): boolean {
  return area.querySelector(".explorer:focus-within") !== null;
}

function commandFor(app: App, area: Element, chord: string): (() => void) | undefined {
  const state = app.store.getState();
  const focusOn =
    (...selectors: string[]) =>
    (): void =>
      selectors
        .map((selector) => area.querySelector<HTMLElement>(selector))
        .find(Boolean)
        ?.focus();
  const side = isInExplorer(area) ? ".pane" : ".explorer";
  const commands: Partial<Record<string, () => void>> = {
    "Mod+Z": () => app.undoing.reverse("undo"),
    "Mod+Shift+Z": () => app.undoing.reverse("redo"),
    "Mod+Y": () => app.undoing.reverse("redo"),
    "Mod+V":
      state.clipboard && !state.clipboard.text && canEdit(state)
        ? () => app.moving.paste(isInExplorer(area) ? "explorer" : "pane")
        : undefined,
    "?": () => app.feedback.ask({ type: "shortcuts" }),
    "/": focusOn(".search input"),
    F6: focusOn(`${side} [data-id][tabindex="0"]`, `${side} input`, `${side} button`),
  };
  return commands[chord];
}
