import { Eye, EyeOff, ListChecks, PartyPopper, Plus, StickyNote } from "lucide-react";
import { type ReactNode, useLayoutEffect, useRef, useState } from "react";
import { MAX_NAME_LENGTH } from "../../workspace/commands.js";
import type { Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { when } from "../common/Menu.js";
import { Message } from "../common/Message.js";
import { Tree } from "../tree/Tree.js";
import { PaneHeader } from "./PaneHeader.js";

/** A list, or one task that has been zoomed in on. */
export function ListPane({ item }: { item: Item }): ReactNode {
  const { navigation, editing } = useApp();
  const canEdit = useCanEdit();
  const hidesDone = useAppState((state) => state.hidesDone);
  const { done, total } = useAppState((_, { progress }) => progress.of(item.id));
  const editNote = (): void => editing.editNote(item.id);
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
          run: editNote,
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
              onClick={() => navigation.prefer({ hidesDone: !hidesDone })}
            >
              <span>{hidesDone ? "Show done" : "Hide done"}</span>
            </Button>
          </>
        )}
      </PaneHeader>
      {item.note !== "" && (
        <p className="list-note" dir="auto" tabIndex={0} onDoubleClick={editNote}>
          {item.note}
        </p>
      )}
      {canEdit && <AddTask />}
      <Tree side="pane" label="Tasks" role="tree" wraps whenEmpty={empty} />
      {canEdit && total > 0 && (
        <p className="pane-hint hint">
          Enter adds a task · Tab nests it · Esc, then Tab, leaves the list
        </p>
      )}
    </>
  );
}

function AddTask(): ReactNode {
  const { outliner, navigation } = useApp();
  const [text, setText] = useState("");
  const input = useRef<HTMLInputElement>(null);
  const summons = useAppState(({ summoned, outlines }) =>
    summoned.find(({ side, id }) => side === "pane" && id === outlines.pane.root),
  );
  useLayoutEffect(() => {
    if (!summons) return;
    if (summons.takesFocus) input.current?.focus();
    navigation.clearSummons("pane");
  }, [summons, navigation]);

  return (
    <form
      className="add-task icon-field"
      onSubmit={(event) => {
        event.preventDefault();
        if (text.trim() !== "" && outliner.append(text.trim())) setText("");
      }}
    >
      <Plus aria-hidden />
      <input
        ref={input}
        aria-label="Add a task"
        placeholder="Add a task"
        dir="auto"
        maxLength={MAX_NAME_LENGTH}
        value={text}
        onChange={({ target }) => setText(target.value)}
        onPaste={(event) => {
          const pasted = event.clipboardData.getData("text/plain");
          if (!pasted.trim().includes("\n")) return;
          event.preventDefault();
          outliner.paste(pasted);
        }}
      />
    </form>
  );
}
