import { Ban, Braces, CopyPlus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { useApp, useAppState } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { Name } from "../common/Name.js";
import type { PointerTracker } from "./PointerTracker.js";

/** The label beside the pointer. It says before release what a drop would do, or that it is impossible. */
export function DragPreview({ tracker: { setPreview } }: { tracker: PointerTracker }): ReactNode {
  const { workspace } = useApp();
  const drag = useAppState((state) => state.drag);
  const target = drag?.over?.target;
  const isImpossible = target?.type === "impossible";
  if (!drag || (!drag.from && !isImpossible)) return null;
  const { ids, kinds, name } = drag.payload;
  const [first] = ids;

  return (
    <div ref={setPreview} className="drag-preview" aria-hidden>
      {drag.from && (
        <span>
          {kinds.includes("value") ? (
            <Braces className="item-icon" />
          ) : (
            <ItemIcon item={workspace.item(first)} />
          )}
          <Name name={name} />
          {ids.size > 1 && <span className="drag-count">{ids.size.toLocaleString("en")}</span>}
        </span>
      )}
      {isImpossible ? (
        <span className="obstacle">
          <Ban /> {target.reason}
        </span>
      ) : target?.type === "trash" ? (
        <span className="hint">
          <Trash2 /> Delete
        </span>
      ) : (
        drag.effect === "copy" && (
          <span className="hint">
            <CopyPlus /> Copy
          </span>
        )
      )}
    </div>
  );
}
