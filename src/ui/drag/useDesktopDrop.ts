import type { DOMAttributes, DragEvent } from "react";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { fromDrop } from "../common/disk.js";
import type { PointerTracker } from "./PointerTracker.js";

/** Files from the desktop come by the browser's own drag events, and land as a dragged row would. */
export function useDesktopDrop(tracker: PointerTracker): DOMAttributes<HTMLElement> {
  const { store, dragging, transfers } = useApp();
  const isReady = useAppState((_, { workspace }) => workspace.isReady);
  const takesFiles = useCanEdit() && isReady;

  /** True if the drag has files that we take. The browser must never open them in place of the app. */
  const follow = (event: DragEvent): boolean => {
    if (!event.dataTransfer.types.includes("Files")) return false;
    event.preventDefault();
    event.dataTransfer.dropEffect = takesFiles ? "copy" : "none";
    if (!takesFiles) return false;
    if (!store.getState().drag) dragging.startFromDesktop();
    tracker.moveTo(event.clientX, event.clientY);
    if (store.getState().drag?.over?.target.type === "impossible") {
      event.dataTransfer.dropEffect = "none";
    }
    return true;
  };

  return {
    onDragEnter: follow,
    onDragOver: follow,
    onDragLeave: ({ currentTarget, relatedTarget }) => {
      if (!(relatedTarget instanceof Node && currentTarget.contains(relatedTarget))) dragging.end();
    },
    onDrop: (event) => {
      if (!follow(event)) return;
      const target = dragging.end()?.over?.target;
      if (target && !("place" in target)) return;
      void transfers.add(fromDrop(event.dataTransfer), target?.place);
    },
  };
}
