/** The dialogs that set tasks' due date and person. */
import { Check } from "lucide-react";
import { type ComponentProps, type ReactNode, useEffect, useState } from "react";
import type { App } from "../../store/app.js";
import { allPeople, likelyPeople } from "../../store/editing/known-people.js";
import { addDays, nextWeekday } from "../../workspace/tasks/days.js";
import { setAssignee, setDue } from "../../workspace/tasks/detail-commands.js";
import { type Details, MAX_ASSIGNEE_LENGTH, personKey } from "../../workspace/tasks/details.js";
import type { Id } from "../../workspace/item.js";
import { quote } from "../../workspace/quoting.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { Dialog } from "../common/Dialog.js";
import { plainText } from "../text/plain-text.js";
import { fullDate, weekdayAndDate } from "./due-words.js";
import { useToday } from "./useToday.js";
import "./detail-pickers.css";

const [MONDAY, SATURDAY] = [1, 6];

interface PickerProps {
  readonly ids: readonly Id[];
  readonly onClose: () => void;
}

interface Suggestion {
  readonly value: string;
  readonly label: string;
  readonly hint?: string;
}

export function DuePicker({ ids, onClose }: PickerProps): ReactNode {
  const app = useApp();
  const { workspace, feedback } = app;
  const today = useToday();
  const days = {
    Today: today,
    Tomorrow: addDays(today, 1),
    Saturday: nextWeekday(today, SATURDAY),
    "Next week": nextWeekday(today, MONDAY),
  };
  return (
    <Picker
      ids={ids}
      onClose={onClose}
      detail="due"
      title={`Due date for ${describe(app, ids)}`}
      suggestions={Object.entries(days).map(([label, value]) => ({
        label,
        value,
        hint: weekdayAndDate(value),
      }))}
      fieldLabel="Date"
      field={{ type: "date", min: "1000-01-01", max: "9999-12-31" }}
      removal="Remove the date"
      apply={(due) => {
        setDue(workspace, ids, due);
        feedback.announce(due ? `Due ${fullDate(due)}.` : "Removed the due date.");
      }}
    />
  );
}

export function PersonPicker({ ids, onClose }: PickerProps): ReactNode {
  const app = useApp();
  const { workspace, feedback } = app;
  const [names, setNames] = useState(() => likelyPeople(app));
  useEffect(() => {
    const search = new AbortController();
    void allPeople(app, search.signal).then((all) => search.signal.aborted || setNames(all));
    return () => search.abort();
  }, [app]);

  return (
    <Picker
      ids={ids}
      onClose={onClose}
      detail="assignee"
      title={`Assign ${describe(app, ids)}`}
      suggestions={names.map((name, at) => ({
        value: name,
        label: name,
        hint: at === 0 ? "you" : undefined,
      }))}
      fieldLabel="Name"
      field={{ maxLength: MAX_ASSIGNEE_LENGTH, dir: "auto", autoComplete: "off" }}
      removal="Unassign"
      apply={(typed) => {
        const name = typed && (names.find((each) => personKey(each) === personKey(typed)) ?? typed);
        setAssignee(workspace, ids, name);
        feedback.announce(name ? `Assigned to ${name}.` : "Unassigned.");
      }}
    />
  );
}

function describe(app: App, ids: readonly Id[]): string {
  const { workspace } = app;
  return ids.length > 1 ? workspace.describe(ids) : quote(plainText(app, workspace.nameOf(ids[0])));
}

interface PickerParts extends PickerProps {
  readonly detail: keyof Details;
  readonly title: string;
  readonly suggestions: readonly Suggestion[];
  /** For a value that is not among the suggestions. */
  readonly field: ComponentProps<"input">;
  readonly fieldLabel: string;
  /** The label of the button that takes the value away. */
  readonly removal: string;
  readonly apply: (value: string | undefined) => void;
}

function Picker(props: PickerParts): ReactNode {
  const { ids, detail, title, suggestions, field, fieldLabel, removal, apply, onClose } = props;
  const { workspace, feedback } = useApp();
  const valueOf = (id: Id): string | undefined => workspace.item(id)[detail];
  const isSet = useAppState(() => ids.some(valueOf));
  const shared = useAppState(() =>
    ids.every((id) => valueOf(id) === valueOf(ids[0])) ? valueOf(ids[0]) : undefined,
  );
  const [typed, setTyped] = useState(shared ?? "");
  const choose = (value: string | undefined): void => {
    onClose();
    feedback.attempt(() => apply(value));
  };

  return (
    <Dialog title={title} onClose={onClose}>
      <div className="suggestions" role="group" aria-label="Suggestions">
        {suggestions.map(({ value, label, hint }) => (
          <Button key={label} aria-current={value === shared} onClick={() => choose(value)}>
            <bdi className="name">{label}</bdi> {value === shared && <Check aria-hidden />}
            <span className="hint">{hint}</span>
          </Button>
        ))}
      </div>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          choose(typed);
        }}
      >
        <label className="field">
          {fieldLabel}
          <input {...field} value={typed} onChange={({ target }) => setTyped(target.value)} />
        </label>
        <div className="dialog-actions">
          {isSet && <Button onClick={() => choose(undefined)}>{removal}</Button>}
          <Button type="submit" look="primary" disabled={typed.trim() === ""}>
            Save
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
