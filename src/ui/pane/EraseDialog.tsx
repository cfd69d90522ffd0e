import type { ReactNode } from "react";
import { plural } from "../../store/feedback.js";
import { useApp, useAppState } from "../common/context.js";
import { Confirm } from "../common/Dialog.js";

export function EraseDialog(): ReactNode {
  const { editing, workspace } = useApp();
  const ids = useAppState((state) => state.erasing);
  if (!ids) return null;
  const what = ids.length === 1 ? `“${workspace.item(ids[0]).name}”` : plural(ids.length, "item");
  return (
    <Confirm
      title={`Delete ${what} for good?`}
      action="Delete for good"
      onConfirm={() => editing.confirmErase()}
      onClose={() => editing.askToErase(undefined)}
    >
      This cannot be undone. File contents leave the relay, unless another item uses them. Names
      stay in the history, which every link can read.
    </Confirm>
  );
}
