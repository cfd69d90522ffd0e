import {
  ArrowDown,
  ArrowUp,
  Check,
  IndentDecrease,
  IndentIncrease,
  KeyboardOff,
  StickyNote,
} from "lucide-react";
import { type ReactNode, useEffect, useRef, useSyncExternalStore } from "react";
import { IconButton } from "../common/Button.js";
import { useApp } from "../common/context.js";

/** For a keyboard on a touch screen, which has no Tab, Alt or Escape. It sits just above that. */
export function TypingBar(): ReactNode {
  const { outliner } = useApp();
  const covered = useSyncExternalStore(onViewportChange, coveredHeight);
  const bar = useRef<HTMLDivElement>(null);
  // The bar and the keyboard take room from the list, perhaps just where the caret is.
  useEffect(() => {
    if (bar.current?.offsetHeight) fieldBeside(bar.current)?.scrollIntoView({ block: "nearest" });
  }, [covered]);
  const actions = [
    ["Outdent", IndentDecrease, () => outliner.step("out")],
    ["Indent", IndentIncrease, () => outliner.step("in")],
    ["Move up", ArrowUp, () => outliner.step("up")],
    ["Move down", ArrowDown, () => outliner.step("down")],
    ["Tick", Check, () => outliner.tickLine()],
    ["Switch between name and note", StickyNote, () => outliner.switchText()],
    ["Stop typing", KeyboardOff, () => outliner.selectTasks()],
  ] as const;
  return (
    <div
      ref={bar}
      className="typing-bar"
      role="toolbar"
      aria-label="This task"
      style={{ marginBottom: covered }}
      // The text keeps the focus, so the keyboard stays up.
      onMouseDown={(event) => event.preventDefault()}
    >
      {actions.map(([label, icon, run]) => (
        <IconButton
          key={label}
          label={label}
          icon={icon}
          onClick={({ currentTarget }) => {
            // A screen reader moves the focus all the same.
            fieldBeside(currentTarget)?.focus({ preventScroll: true });
            run();
          }}
        />
      ))}
    </div>
  );
}

function fieldBeside(element: Element): HTMLElement | null | undefined {
  return element.closest(".pane")?.querySelector("textarea");
}

/** How much of the page's bottom the keyboard covers. */
function coveredHeight(): number {
  if (!visualViewport || visualViewport.scale > 1) return 0;
  return Math.max(0, Math.round(innerHeight - visualViewport.height - visualViewport.offsetTop));
}

function onViewportChange(listener: () => void): () => void {
  const listening = new AbortController();
  for (const type of ["resize", "scroll"])
    visualViewport?.addEventListener(type, listener, { signal: listening.signal });
  return () => listening.abort();
}
