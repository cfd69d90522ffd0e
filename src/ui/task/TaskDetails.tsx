import { Calendar, UserRound } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import type { Id, Item } from "../../workspace/item.js";
import { useApp, useCanEdit, useItem } from "../common/context.js";
import { describeAssignee, describeDue, fullDate, shortDate, urgencyOf } from "./due-words.js";
import { useToday } from "./useToday.js";
import "./task-details.css";

interface TaskDetailsProps {
  readonly id: Id;
  /** In a tree, Tab does not stop at the chips: the row's menu opens the same pickers. */
  readonly takesTab?: boolean;
}

/** A task's due date and person, as chips that open their pickers. Nothing if it has neither. */
export function TaskDetails({ id, takesTab = false }: TaskDetailsProps): ReactNode {
  const item = useItem(id);
  return (item.due ?? item.assignee) && <Chips item={item} tabIndex={takesTab ? 0 : -1} />;
}

function Chips({ item, tabIndex }: { item: Item; tabIndex: number }): ReactNode {
  const app = useApp();
  const today = useToday();
  const disabled = !useCanEdit();
  const chip = (type: "due" | "assignee"): ComponentProps<"button"> => ({
    type: "button",
    className: "chip control",
    "aria-haspopup": "dialog",
    tabIndex,
    disabled,
    onClick: (event) => {
      event.stopPropagation();
      app.feedback.ask({ type, ids: [item.id] });
    },
  });
  return (
    <span className="task-details">
      {item.due && (
        <button
          {...chip("due")}
          aria-label={describeDue(item, today)}
          title={fullDate(item.due)}
          data-urgency={urgencyOf(item, today)}
        >
          <Calendar aria-hidden />
          {shortDate(item.due, today)}
        </button>
      )}
      {item.assignee && (
        <button {...chip("assignee")} aria-label={describeAssignee(item)} title={item.assignee}>
          <UserRound aria-hidden />
          <bdi className="name">{item.assignee}</bdi>
        </button>
      )}
    </span>
  );
}
