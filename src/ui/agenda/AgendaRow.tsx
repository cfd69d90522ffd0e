import { Ellipsis } from "lucide-react";
import { memo, type ReactNode, useId } from "react";
import type { App } from "../../store/app.js";
import { setDone } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { useApp, useAppState, useCanEdit, useItem } from "../common/context.js";
import { MenuButton } from "../common/Menu.js";
import { detailActions } from "../task/detail-actions.js";
import { TaskDetails } from "../task/TaskDetails.js";
import { plainText } from "../text/plain-text.js";
import { RichText } from "../text/RichText.js";

export const AgendaRow = memo(function AgendaRow({ id }: { id: Id }): ReactNode {
  // The agenda is read again a moment after a change. Until then it can list a task that has gone.
  return useAppState((_, { workspace }) => workspace.isInTree(id)) && <TaskRow id={id} />;
});

function TaskRow({ id }: { id: Id }): ReactNode {
  const app = useApp();
  const { workspace, navigation, feedback } = app;
  const { name, done } = useItem(id);
  const place = useAppState(() => placeOf(app, id));
  const canEdit = useCanEdit();
  const nameId = useId();
  const show = (): void => navigation.show(id, true);
  // Dragging across the name is for copying it.
  const showUnlessSelecting = (): void => {
    if (getSelection()?.isCollapsed ?? true) show();
  };

  return (
    <li className="agenda-row" data-done={done}>
      <label className="tick">
        <input
          type="checkbox"
          aria-labelledby={nameId}
          checked={done}
          disabled={!canEdit}
          onChange={() => feedback.attempt(() => setDone(workspace, id, !done))}
        />
      </label>
      <div className="agenda-text">
        <p id={nameId} dir="auto" onClick={showUnlessSelecting}>
          <RichText text={name} takesTab />
        </p>
        <button type="button" className="place name" aria-label={`Show in ${place}`} onClick={show}>
          <bdi>{place}</bdi>
        </button>
        <TaskDetails id={id} takesTab />
      </div>
      {canEdit && (
        <MenuButton
          label="More for this task"
          aria-describedby={nameId}
          icon={Ellipsis}
          groups={() => [detailActions(app, [id])]}
        />
      )}
    </li>
  );
}

/** Its list, and the task that it is directly inside, if any. */
function placeOf(app: App, id: Id): string {
  const { workspace } = app;
  const above = workspace.pathTo(id).slice(0, -1);
  const list = above.findLast((each) => workspace.kindOf(each) !== "task");
  return [...new Set([list, above.at(-1)])]
    .flatMap((each) => (each ? plainText(app, workspace.nameOf(each)) : []))
    .join(" / ");
}
