/** What is in the row of a file, a folder, a list or a task. */
import { Clock, CloudUpload } from "lucide-react";
import { memo, type ReactNode } from "react";
import { plural } from "../../store/feedback.js";
import type { Field } from "../../store/fields.js";
import type { RowRef } from "../../store/state.js";
import { formatSize } from "../../store/sync-words.js";
import { describeKind } from "../../workspace/file-types.js";
import type { Id, Item } from "../../workspace/item.js";
import { useApp, useAppState, useCanEdit, useItem } from "../common/context.js";
import { Highlighted } from "../common/Highlighted.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { Thumbnail } from "../file/Thumbnail.js";
import { EntryField } from "./EntryField.js";

interface CellsProps {
  readonly row: RowRef;
  /** Which of its texts is being typed. */
  readonly typed: Field["label"] | undefined;
}

export const ItemCells = memo(function ItemCells({
  row,
  typed,
  isOpen,
}: CellsProps & { isOpen?: boolean }): ReactNode {
  const item = useItem(row.id);
  const number = useAppState((_, { namesakes }) => namesakes.numberOf(row.id));
  const icon = <ItemIcon item={item} isOpen={isOpen} />;
  return (
    <>
      {row.side === "pane" ? (
        <span className="picture-cell">
          <Thumbnail item={item}>{icon}</Thumbnail>
        </span>
      ) : (
        icon
      )}
      <Name row={row} typed={typed} />
      {number && !typed && (
        <span className="namesake" title="Another item here has the same name">
          ({number})
        </span>
      )}
      <span className="detail">
        <Whereabouts item={item} />
        {row.side === "pane" ? (
          <Columns item={item} />
        ) : (
          item.kind === "list" && <Tally id={item.id} />
        )}
      </span>
    </>
  );
});

export const TaskCells = memo(function TaskCells({ row, typed }: CellsProps): ReactNode {
  const { outliner, editing } = useApp();
  const { id, done, note } = useItem(row.id);
  const canEdit = useCanEdit();
  return (
    <>
      <label className="tick control">
        <input
          type="checkbox"
          aria-label="Done"
          tabIndex={-1}
          checked={done}
          disabled={!canEdit}
          onChange={() => outliner.toggleDone([id])}
        />
      </label>
      <div className="task-text">
        <Name row={row} typed={typed} />
        {note !== "" && typed !== "Note" && row.side === "pane" && (
          <bdi
            className="task-note name"
            title={note}
            onDoubleClick={(event) => {
              event.stopPropagation();
              editing.editNote(id, row.side);
            }}
          >
            {note.slice(0, 200).replace(/\s+/g, " ")}
          </bdi>
        )}
        {typed === "Note" && <EntryField />}
      </div>
      <span className="detail">
        <Tally id={id} />
      </span>
    </>
  );
});

export function DraftCells(): ReactNode {
  return (
    <>
      <span className="tick">
        <input type="checkbox" aria-label="Done" disabled />
      </span>
      <div className="task-text">
        <EntryField />
      </div>
    </>
  );
}

function Name({ row, typed }: CellsProps): ReactNode {
  const { name } = useItem(row.id);
  const query = useAppState(({ search }) => search?.query);
  return typed === "Name" ? <EntryField /> : <Highlighted name={name} query={query} />;
}

/** How many of the tasks inside are done. */
function Tally({ id }: { id: Id }): ReactNode {
  const { done, total } = useAppState((_, { progress }) => progress.of(id));
  return (
    total > 0 && (
      <span title={`${done} of ${total} done`}>
        {done}/{total}
      </span>
    )
  );
}

function Columns({ item }: { item: Item }): ReactNode {
  const size = useAppState((_, { workspace, progress }) => {
    if (item.content) return formatSize(item.content.size);
    if (item.kind === "list") return plural(progress.of(item.id).total, "task");
    return item.childList && plural(workspace.childCount(item.id), "item");
  });
  return (
    <>
      <span className="kind-column name">{describeKind(item)}</span>
      <span className="size-column">{size}</span>
    </>
  );
}

/** Says so when a file's bytes are not on the relay. */
function Whereabouts({ item: { content } }: { item: Item }): ReactNode {
  const availability = useAppState(
    (_, { transfers }) => content && transfers.availability(content),
  );
  if (availability === "waiting") {
    return (
      <span title="Waiting for its contents from the person who added it">
        <Clock aria-hidden /> waiting
      </span>
    );
  }
  return (
    availability === "unsent" && (
      <span title="Its contents are not on the relay yet">
        <CloudUpload aria-hidden />
      </span>
    )
  );
}
