import type { ReactNode } from "react";
import { useShallow } from "zustand/react/shallow";
import { type Draft, draftOf, unsavedDrafts } from "../../store/files/drafts.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { useSaving } from "./useSaving.js";

/** A reminder for each unsaved text whose editor is not on screen. */
export function DraftReminders(): ReactNode {
  const shown = useAppState((state) => state.shownDraft);
  return useAppState(useShallow(unsavedDrafts)).map(
    (draft) => draft.key !== shown && <Reminder key={draft.key} draft={draft} />,
  );
}

function Reminder({ draft }: { draft: Draft }): ReactNode {
  const { navigation, workspace, drafts } = useApp();
  // A draft from an earlier page can be of a file that this document lacks.
  const isThere = useAppState(
    () => workspace.isInTree(draft.file) && workspace.item(draft.file).content !== undefined,
  );
  const { save, discard, dialog } = useSaving(draft);
  const name = workspace.describe([draft.file]);
  const isSecond = useAppState((state) => draftOf(state, draft.file)?.key !== draft.key);
  const goOn = (): void => {
    drafts.prefer(draft);
    navigation.open(draft.file);
  };
  return (
    <div className="toast reminder">
      <p>
        {isThere
          ? `${name} has unsaved changes${isSecond ? " from another tab" : ""}.`
          : `${name} was deleted, and you have unsaved changes to it.`}
      </p>
      {isThere ? (
        <Button onClick={goOn}>{isSecond ? "Show them" : "Go on editing"}</Button>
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
