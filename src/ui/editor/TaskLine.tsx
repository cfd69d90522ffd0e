import { GripVertical } from "lucide-react";
import { memo, type ReactNode } from "react";
import { DRAFT } from "../../store/tree/outline.js";
import type { Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";
import { useAppState, useCanEdit } from "../common/context.js";
import { TaskDetails } from "../task/TaskDetails.js";
import { TaskCount, Tick } from "../tree/ItemCells.js";
import { EditableText } from "./EditableText.js";

const GRIP = <GripVertical aria-hidden />;

/** What is in a row of the open list. The draft row is drawn the same, so it can become a task's own. */
export const TaskLine = memo(function TaskLine({ row }: { row: Id }): ReactNode {
  const canEdit = useCanEdit();
  const item = useAppState(({ caret }) => (row === DRAFT ? caret?.item : row));
  return (
    <>
      {canEdit && (
        <span className="handle" title="Drag to move, or click to select">
          {GRIP}
        </span>
      )}
      <Tick id={item} />
      <div className="task-text">
        <div className="task-line">
          <EditableText row={row} item={item} textKey="name" />
          {item && <TaskDetails id={item} />}
        </div>
        <EditableText row={row} item={item} textKey="note" />
        {row === DRAFT && item && <DraftRowHint id={item} />}
      </div>
      <span className="detail">{item && <TaskCount id={item} />}</span>
    </>
  );
});

/** Says why a task is here only for as long as it has the caret. */
function DraftRowHint({ id }: { id: Id }): ReactNode {
  const words = useAppState(({ outlines }, { workspace }) =>
    whereIs(workspace, outlines.pane.root, id),
  );
  return (
    <span className="hint" role="status">
      {words}
    </span>
  );
}

function whereIs(workspace: Workspace, list: Id, id: Id): string {
  const path = workspace.pathTo(id);
  if (path.includes(list)) return "It hides with the done tasks when you leave it.";
  if (!workspace.isInTree(id)) return "Someone deleted this task. Typing in it brings it back.";
  return `Someone moved this task to ${workspace.describe(path.slice(-2, -1))}. You can go on typing.`;
}
