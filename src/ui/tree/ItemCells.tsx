/** What is in the row of a file, a folder, a list or a task. */
import { Clock, CloudAlert, CloudUpload } from "lucide-react";
import { memo, type ReactNode } from "react";
import type { Field } from "../../store/editing/fields.js";
import { plural } from "../../store/shell/feedback.js";
import { formatSize } from "../../store/shell/sync-label.js";
import type { RowRef } from "../../store/tree/side.js";
import { describeKind } from "../../workspace/files/file-types.js";
import type { Id, Item } from "../../workspace/item.js";
import { useApp, useAppState, useCanEdit, useItem } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { Name } from "../common/Name.js";
import { Thumbnail } from "../file/Thumbnail.js";
import { useAvailability, useFileFault } from "../file/useAvailability.js";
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
      <NameCell row={row} typed={typed} />
      {number && !typed && (
        <span className="namesake" title="Another item here has the same name">
          ({number})
        </span>
      )}
      <span className="detail">
        <UploadBadge item={item} />
        {row.side === "pane" ? (
          <Columns item={item} />
        ) : (
          item.kind === "list" && <TaskCount id={item.id} />
        )}
      </span>
    </>
  );
});

/** A task among the results of a search. */
export const FoundTaskCells = memo(function FoundTaskCells({ row, typed }: CellsProps): ReactNode {
  return (
    <>
      <Tick id={row.id} />
      <NameCell row={row} typed={typed} />
      <span className="detail">
        <TaskCount id={row.id} />
      </span>
    </>
  );
});

/** `id` is undefined for a task that has yet to be written. */
export function Tick({ id }: { id: Id | undefined }): ReactNode {
  const { outliner, store } = useApp();
  const isDone = useAppState((_, { workspace }) => id !== undefined && workspace.item(id).done);
  const canEdit = useCanEdit();
  return (
    // Ticking leaves a caret where it is.
    <label
      className="tick control"
      onMouseDown={(event) => store.getState().caret && event.preventDefault()}
    >
      <input
        type="checkbox"
        aria-label="Done"
        tabIndex={-1}
        checked={isDone}
        disabled={!canEdit || !id}
        onChange={() => id && outliner.toggleDone([id])}
      />
    </label>
  );
}

function NameCell({ row, typed }: CellsProps): ReactNode {
  const { name } = useItem(row.id);
  const query = useAppState(({ search }) => search?.query);
  return typed === "Name" ? <EntryField /> : <Name name={name} query={query} />;
}

/** How many of the tasks inside are done. */
export function TaskCount({ id }: { id: Id }): ReactNode {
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
function UploadBadge({ item: { content } }: { item: Item }): ReactNode {
  const availability = useAvailability(content);
  const fault = useFileFault(content);
  if (fault) {
    return (
      <span className="fault" title="Add the file again to mend it">
        <CloudAlert aria-hidden /> {fault}
      </span>
    );
  }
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
