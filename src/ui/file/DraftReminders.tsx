import type { ReactNode } from "react";
import { useStore } from "zustand";
import type { Draft } from "../../store/files/drafts.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useItem } from "../common/context.js";
import { useSaving } from "./useSaving.js";

/** The way back to unsaved text whose editor is not on screen. */
export function DraftReminders(): ReactNode {
  const { drafts } = useApp().transfers;
  const { shown } = useStore(drafts.store);
  return drafts.unsaved.map(
    (draft) => draft.file !== shown && <Reminder key={draft.file} draft={draft} />,
  );
}

function Reminder({ draft }: { draft: Draft }): ReactNode {
  const { navigation, workspace } = useApp();
  const { content } = useItem(draft.file);
  const isThere = useAppState(() => workspace.isInTree(draft.file)) && content;
  const { save, discard, dialog } = useSaving(draft);
  const name = workspace.describe([draft.file]);
  return (
    <div className="toast reminder">
      <p>
        {isThere
          ? `${name} has unsaved changes.`
          : `${name} was deleted, and you have unsaved changes to it.`}
      </p>
      {isThere ? (
        <Button onClick={() => navigation.open(draft.file)}>Go on editing</Button>
      ) : (
        <Button onClick={() => save({ mode: "copy" })}>Save as a new file</Button>
      )}
      <Button look="quiet" onClick={discard}>
        Discard
      </Button>
      {dialog}
    </div>
  );
}
