import type { ReactNode } from "react";
import { MAX_AUTHOR_LENGTH } from "../../store/shell/author.js";
import type { Question } from "../../store/shell/question.js";
import { quote } from "../../workspace/quoting.js";
import { ROOT } from "../../workspace/workspace.js";
import { useApp } from "../common/context.js";
import { Confirm, Prompt } from "../common/Dialog.js";
import { ShareDialog } from "../share/ShareDialog.js";
import { OpenLinkDialog } from "../shell/OpenLinkDialog.js";
import { DuePicker, PersonPicker } from "../task/DetailPickers.js";
import { Clash, Conflicts } from "./Choices.js";
import { MoveTo } from "./MoveTo.js";
import { Shortcuts } from "./Shortcuts.js";
import "./questions.css";

export function QuestionDialog({ question }: { question: Question }): ReactNode {
  const app = useApp();
  const onClose = (): void => app.feedback.ask(undefined);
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
          onConfirm={answer(() => app.trash.erase(question.ids))}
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
    case "rename-workspace":
      return (
        <Prompt
          title="Rename this workspace"
          label="Name"
          action="Rename"
          initial={app.workspace.item(ROOT).name}
          onAnswer={(name) => answer(() => app.items.renameWorkspace(name))()}
          onClose={onClose}
        />
      );
    case "live-text":
      return (
        <Confirm
          title="Turn on live text?"
          action="Turn on live text"
          onConfirm={answer(() => app.items.turnOnLiveText())}
          onClose={onClose}
        >
          Names and notes will be shared as they are typed, and two people’s typing in one text will
          merge. This shuts out older versions of Regraft: a tab or an installed app until it is
          updated, and a program or a command line until it is upgraded. They can still save the
          work that they have. It cannot be turned off again.
        </Confirm>
      );
    case "delete-workspace":
      return (
        <Confirm
          title={`Delete ${quote(app.workspace.item(ROOT).name)}?`}
          action="Delete workspace"
          onConfirm={answer(question.remove)}
          onClose={onClose}
        >
          Its history and files leave the relay and this browser, and all its links stop working.
          This cannot be undone, unless you download an archive first.
        </Confirm>
      );
    case "due":
      return <DuePicker ids={question.ids} onClose={onClose} />;
    case "assignee":
      return <PersonPicker ids={question.ids} onClose={onClose} />;
    case "conflicts":
      return <Conflicts id={question.id} onClose={onClose} />;
    case "move-to":
      return <MoveTo {...question} onClose={onClose} />;
    case "open-link":
      return <OpenLinkDialog onClose={onClose} />;
    case "share":
      return <ShareDialog onClose={onClose} />;
    case "shortcuts":
      return <Shortcuts onClose={onClose} />;
  }
}
