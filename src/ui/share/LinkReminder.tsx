import { X } from "lucide-react";
import type { ReactNode } from "react";
import { ROOT } from "../../workspace/workspace.js";
import { IconButton } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";

/** Asks the owner to keep their link, from when there is something to lose until they have copied it. */
export function LinkReminder(): ReactNode {
  const { feedback, sharing } = useApp();
  const isDue = useAppState(
    ({ status, isOwnerLinkKept }, { workspace }) =>
      status.right === "owner" && !isOwnerLinkKept && workspace.childCount(ROOT) > 0,
  );
  if (!isDue) return null;
  return (
    <div className="link-reminder hint">
      <p>
        <button type="button" className="inline" onClick={() => feedback.ask({ type: "share" })}>
          Keep your owner link
        </button>
        . It is your way back in if this browser clears its data.
      </p>
      <IconButton label="Hide this reminder" icon={X} onClick={() => sharing.setLinkKept(true)} />
    </div>
  );
}
