import { Calendar, UserRound } from "lucide-react";
import type { App } from "../../store/app.js";
import { canEdit } from "../../store/session.js";
import type { Id } from "../../workspace/item.js";
import { type MenuEntry, when } from "../common/menu-entries.js";

/** The menu entries that open the pickers, for one task or several. None for anything else. */
export function detailActions(app: App, ids: readonly Id[]): MenuEntry[] {
  const areTasks = ids.length > 0 && ids.every((id) => app.workspace.kindOf(id) === "task");
  return when(
    areTasks && canEdit(app.store.getState()),
    { label: "Due date…", icon: Calendar, run: () => app.feedback.ask({ type: "due", ids }) },
    {
      label: "Assign to…",
      icon: UserRound,
      run: () => app.feedback.ask({ type: "assignee", ids }),
    },
  );
}
