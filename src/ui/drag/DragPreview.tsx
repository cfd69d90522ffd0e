import { Ban } from "lucide-react";
import type { ReactNode } from "react";
import { useAppState } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import type { PointerTracker } from "./PointerTracker.js";

/** The label beside the pointer. It says so before release when a drop is impossible. */
export function DragPreview({ tracker: { carry } }: { tracker: PointerTracker }): ReactNode {
  const item = useAppState(
    ({ drag }, { workspace }) => drag?.cargo.id && workspace.item(drag.cargo.id),
  );
  const isDragging = useAppState(({ drag }) => drag !== undefined);
  const obstacle = useAppState(({ drag }) =>
    drag?.over?.target.type === "impossible" ? drag.over.target.reason : undefined,
  );
  if (!isDragging || (!item && !obstacle)) return null;

  return (
    <div ref={carry} className="drag-preview" data-impossible={obstacle !== undefined}>
      {item && (
        <span>
          <ItemIcon item={item} />
          <bdi className="name">{item.name}</bdi>
        </span>
      )}
      {obstacle && (
        <span className="obstacle">
          <Ban aria-hidden />
          {obstacle}
        </span>
      )}
    </div>
  );
}
