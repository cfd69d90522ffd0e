import type { ReactNode } from "react";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { Dialog } from "../common/Dialog.js";
import { onDemand } from "../common/on-demand.js";
import { EntryField } from "../tree/EntryField.js";

const QuestionDialog = onDemand(async () => (await import("./QuestionDialog.js")).QuestionDialog);

/** Whichever dialog is over the workspace. */
export function Questions(): ReactNode {
  const question = useAppState((state) => state.question);
  const hasLostRow = useAppState(({ entry, outlines }, { workspace }) => {
    if (!entry) return false;
    const outline = outlines[entry.side];
    return outline.indexOf(entry.field.row()) === undefined || !workspace.isInTree(outline.root);
  });
  if (question) return <QuestionDialog key={question.type} question={question} />;
  return hasLostRow && <EntryDialog />;
}

/** For a text whose row someone has just taken away. */
function EntryDialog(): ReactNode {
  const { typing, store } = useApp();
  const { entry } = store.getState();
  return (
    <Dialog title={entry?.field.label ?? ""} onClose={() => typing.cancel()}>
      <p>Someone moved or deleted this while you were typing. You can finish here.</p>
      <EntryField isInDialog />
      <div className="dialog-actions">
        <Button onClick={() => typing.cancel()}>Cancel</Button>
        <Button look="primary" onClick={() => typing.finish(true)}>
          Save
        </Button>
      </div>
    </Dialog>
  );
}
