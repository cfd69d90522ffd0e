import type { ReactNode } from "react";
import { MAX_AUTHOR_LENGTH } from "../../store/shell/author.js";
import type { Question } from "../../store/state.js";
import { useApp } from "../common/context.js";
import { Confirm, Prompt } from "../common/Dialog.js";
import { ShareDialog } from "../share/ShareDialog.js";
import { DuePicker, PersonPicker } from "../task/DetailPickers.js";
import { Clash, Rivals } from "./Choices.js";
import { MoveTo } from "./MoveTo.js";
import { Shortcuts } from "./Shortcuts.js";
import "./questions.css";
import { quote } from "../../workspace/quoting.js";

export function QuestionDialog({ question }: { question: Question }): ReactNode {
  const app = useApp();
  const onClose = (): void => app.ask(undefined);
  const answer = (act: () => void) => (): void => {
    onClose();
    act();
  };

  switch (question.type) {
    case "erase":
      return (
        <Confirm
          title={`Delete ${app.workspace.describe(question.ids)} for good?`}
          action="Delete for good"
          onConfirm={answer(() => app.editing.erase(question.ids))}
          onClose={onClose}
        >
          This cannot be undone. File contents leave the relay, unless another item uses them. Names
          stay in the history, which every link can read.
        </Confirm>
      );
    case "clash":
      return <Clash {...question} onClose={onClose} />;
    case "replace": {
      const { keys } = question;
      return (
        <Confirm
          title={keys.length === 1 ? `Replace ${quote(keys[0])}?` : `Replace ${keys.length} keys?`}
          action="Replace"
          onConfirm={answer(question.replace)}
          onClose={onClose}
        >
          A map has one value for each key, so what is there now makes way. Undo brings it back.
        </Confirm>
      );
    }
    case "name":
      return (
        <Prompt
          title="What should others call you?"
          label="Your name"
          action="Save"
          initial={app.author.name}
          maxLength={MAX_AUTHOR_LENGTH}
          onAnswer={(name) => answer(() => app.people.rename(name))()}
          onClose={onClose}
        >
          <p>It shows beside what you select, and in the history of what you change from now on.</p>
        </Prompt>
      );
    case "due":
      return <DuePicker ids={question.ids} onClose={onClose} />;
    case "assignee":
      return <PersonPicker ids={question.ids} onClose={onClose} />;
    case "rivals":
      return <Rivals id={question.id} onClose={onClose} />;
    case "move-to":
      return <MoveTo {...question} onClose={onClose} />;
    case "share":
      return <ShareDialog onClose={onClose} />;
    case "shortcuts":
      return <Shortcuts onClose={onClose} />;
  }
}
