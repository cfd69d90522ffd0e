import { Eye, EyeOff, ListChecks, PartyPopper, StickyNote } from "lucide-react";
import { type ReactNode } from "react";
import type { Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { when } from "../common/menu-entries.js";
import { Message } from "../common/Message.js";
import { AddTask } from "../editor/AddTask.js";
import { EditableText } from "../editor/EditableText.js";
import { TypingBar } from "../editor/TypingBar.js";
import { Tree } from "../tree/Tree.js";
import { PaneHeader } from "./PaneHeader.js";

/** A list, or one task that has been zoomed in on. */
export function ListPane({ item }: { item: Item }): ReactNode {
  const { navigation, trash, outliner } = useApp();
  const canEdit = useCanEdit();
  const hidesDone = useAppState((state) => state.hidesDone);
  const { done, total } = useAppState((_, { progress }) => progress.of(item.id));
  const typedIn = useAppState(({ caret }) => caret && (caret.row === item.id ? "note" : "task"));
  const isDeleted = useAppState((_, { workspace }) => !workspace.isInTree(item.id));
  const empty =
    total > 0 ? (
      <Message icon={PartyPopper} title="All done">
        Done tasks are hidden.
      </Message>
    ) : (
      <Message icon={ListChecks} title="No tasks yet">
        {canEdit && "Type one above, or paste a few lines. Drag tasks to reorder or nest them."}
      </Message>
    );

  return (
    <>
      <PaneHeader
        item={item}
        actions={when(canEdit, {
          label: item.note ? "Edit the note" : "Add a note",
          icon: StickyNote,
          run: () => outliner.typeIn(item.id, "note"),
        })}
      >
        {total > 0 && (
          <>
            <span className="detail">
              {done} of {total} done
            </span>
            <Button
              look="quiet"
              className="wordless-when-narrow"
              icon={hidesDone ? Eye : EyeOff}
              onClick={() => navigation.setOptions({ hidesDone: !hidesDone })}
            >
              <span>{hidesDone ? "Show done" : "Hide done"}</span>
            </Button>
          </>
        )}
      </PaneHeader>
      {(item.note !== "" || typedIn === "note") && (
        <div className="list-note" tabIndex={0}>
          <EditableText row={item.id} item={item.id} textKey="note" />
        </div>
      )}
      {canEdit && <AddTask list={item.id} />}
      <Tree side="pane" label="Tasks" role="tree" wraps whenEmpty={empty} />
      {isDeleted && (
        <div className="banner" role="alert">
          <p>Someone has deleted this list. What you type goes to the trash with it.</p>
          <Button
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => trash.restore(item.id)}
          >
            Restore
          </Button>
        </div>
      )}
      {canEdit && total > 0 && (
        <p className="pane-hint hint">
          Enter adds a task · Tab nests it · Esc selects it, and then Tab leaves the list
        </p>
      )}
      {typedIn === "task" && <TypingBar />}
    </>
  );
}
