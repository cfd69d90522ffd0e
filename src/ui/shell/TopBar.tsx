import { Eye, Redo2, Share2, Undo2 } from "lucide-react";
import type { ReactNode } from "react";
import { hasRelay } from "../../store/session.js";
import type { Direction } from "../../workspace/undo/undo-stack.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { PeopleHere } from "../people/PeopleHere.js";
import { SyncState } from "../status/SyncState.js";

export function TopBar({ menu }: { menu: ReactNode }): ReactNode {
  const app = useApp();
  return (
    <header className="top-bar">
      <img src="/icon.svg" alt="Regraft" width={24} height={24} />
      {menu}
      {useCanEdit() ? (
        <span className="undo-buttons">
          <UndoButton direction="undo" />
          <UndoButton direction="redo" />
        </span>
      ) : (
        <span className="badge">
          <Eye aria-hidden /> View only
        </span>
      )}
      <SyncState />
      <PeopleHere />
      {useAppState(hasRelay) && (
        <Button
          look="primary"
          className="wordless-when-narrow"
          icon={Share2}
          onClick={() => app.feedback.ask({ type: "share" })}
        >
          <span>Share</span>
        </Button>
      )}
    </header>
  );
}

function UndoButton({ direction }: { direction: Direction }): ReactNode {
  const { undoing } = useApp();
  const next = useAppState((_, { workspace }) => workspace.undoStack.next(direction));
  const [verb, icon] = direction === "undo" ? ["Undo", Undo2] : ["Redo", Redo2];
  const label = next ? `${verb} ${next}` : `Nothing to ${direction}`;
  return (
    <IconButton
      label={label}
      icon={icon}
      disabled={!next}
      onClick={() => undoing.reverse(direction)}
    />
  );
}
