import type { ReactNode } from "react";
import type { Question } from "../../store/shell/question.js";
import { writeJson } from "../../workspace/formats/json-writer.js";
import type { Id } from "../../workspace/item.js";
import { truncate } from "../../workspace/text/graphemes.js";
import { Button } from "../common/Button.js";
import { useApp, useCanEdit, useDocumentVersion } from "../common/context.js";
import { Dialog } from "../common/Dialog.js";

const MAX_SHOWN_LENGTH = 20_000;

interface ChoicesProps {
  readonly title: string;
  readonly choices: readonly { text: string; action: string; choose?: () => void }[];
  readonly onClose: () => void;
  readonly children?: ReactNode;
}

/** Shows versions of one thing in full, for the user to keep one. */
function Choices({ title, choices, onClose, children }: ChoicesProps): ReactNode {
  return (
    <Dialog title={title} onClose={onClose}>
      {children}
      <ul className="choices">
        {choices.map(({ text, action, choose }, at) => (
          <li key={at}>
            <pre dir="auto" tabIndex={0}>
              {truncate(text, MAX_SHOWN_LENGTH) || <em>Empty</em>}
            </pre>
            {choose && <Button onClick={choose}>{action}</Button>}
          </li>
        ))}
      </ul>
    </Dialog>
  );
}

type ClashProps = Extract<Question, { type: "clash" }> & { readonly onClose: () => void };

/** The user's text, beside the one that is in the document. */
export function Clash({ mine, theirs, both, keep, discard, onClose }: ClashProps): ReactNode {
  const choice = (
    text: string,
    action: string,
    act = (): void => keep(text),
  ): ChoicesProps["choices"][number] => ({
    text,
    action,
    choose() {
      onClose();
      act();
    },
  });
  const dropMine = (): void => discard?.();
  if (theirs === undefined) {
    return (
      <Choices
        title="This task could not be added"
        choices={[choice(mine, "Add it")]}
        onClose={onClose}
      >
        <Button onClick={choice(mine, "", dropMine).choose}>Discard it</Button>
      </Choices>
    );
  }
  const choices = [choice(theirs, "Keep theirs", dropMine), choice(mine, "Keep mine")];
  if (both !== undefined && both !== mine && both !== theirs)
    choices.push(choice(both, "Keep both"));
  return (
    <Choices
      title="Someone changed this while you were typing"
      choices={choices}
      onClose={onClose}
    />
  );
}

/** The values that share one slot of a JSON item. */
export function Conflicts({ id, onClose }: { id: Id; onClose: () => void }): ReactNode {
  useDocumentVersion();
  const { values } = useApp();
  const canEdit = useCanEdit();
  const { tree } = values;
  const shown = tree.successorOf(id);
  const choices = [shown, ...tree.conflictsOf(shown)].map((value) => ({
    text: writeJson(tree.doc.toJSON(value)).trimEnd(),
    action: "Keep this one",
    choose: canEdit
      ? () => {
          onClose();
          values.resolveConflict(value);
        }
      : undefined,
  }));
  return (
    <Choices title={`Values for ${tree.describe([shown])}`} choices={choices} onClose={onClose}>
      <p>
        {choices.length > 1
          ? "These were put here at the same time. Everyone sees the first."
          : "Someone has just settled this."}
      </p>
    </Choices>
  );
}
