import {
  DndContext,
  type DragStartEvent,
  MouseSensor,
  type MouseSensorOptions,
  TouchSensor,
  type TouchSensorOptions,
  useSensor,
  useSensors,
} from "@dnd-kit/core";
import { type ReactNode, type RefObject, type SyntheticEvent, useEffect, useState } from "react";
import { useApp, useAppState } from "../common/context.js";
import { DragPreview } from "./DragPreview.js";
import { PointerTracker } from "./PointerTracker.js";
import { useDesktopDrop } from "./useDesktopDrop.js";

/**
 * The ID of the row that an event began on. A row's field and controls start no drag. Nor does a
 * task's text under a mouse, where dragging selects.
 */
function rowIdOf({ target, type }: Event): string | undefined {
  const others = `input, textarea, .control${type === "mousedown" ? ", .text" : ""}`;
  const isOnRow = target instanceof Element && !target.closest(others);
  return isOnRow ? target.closest<HTMLElement>("[data-id]")?.dataset.id : undefined;
}

class RowMouseSensor extends MouseSensor {
  static override activators = [
    {
      eventName: "onMouseDown" as const,
      handler: ({ nativeEvent }: SyntheticEvent<Element, MouseEvent>) =>
        nativeEvent.button === 0 && rowIdOf(nativeEvent) !== undefined,
    },
  ];
}

class RowTouchSensor extends TouchSensor {
  static override activators = [
    {
      eventName: "onTouchStart" as const,
      handler: ({ nativeEvent }: SyntheticEvent<Element, TouchEvent>) =>
        nativeEvent.touches.length === 1 && rowIdOf(nativeEvent) !== undefined,
    },
  ];
}

const MOUSE: MouseSensorOptions = { activationConstraint: { distance: 4 } };
/** Press and hold drags, so that a swipe still scrolls. */
const TOUCH: TouchSensorOptions = { activationConstraint: { delay: 300, tolerance: 8 } };

const silent = (): undefined => undefined;
/** Moves are announced by name, by the store. dnd-kit knows only the tree that a drag began in. */
const ACCESSIBILITY = {
  announcements: {
    onDragStart: silent,
    onDragOver: silent,
    onDragEnd: silent,
    onDragCancel: silent,
  },
  screenReaderInstructions: { draggable: "" },
  restoreFocus: false,
};

interface DragAreaProps {
  readonly area: RefObject<HTMLDivElement | null>;
  readonly children: ReactNode;
}

/**
 * The part of the page in which things can be dragged. dnd-kit says when a press becomes a drag.
 * Where it is comes from the pointer, because rows that are out of view are not there to measure.
 */
export function DragArea({ area, children }: DragAreaProps): ReactNode {
  const app = useApp();
  const [tracker] = useState(() => new PointerTracker(app));
  const sensors = useSensors(useSensor(RowMouseSensor, MOUSE), useSensor(RowTouchSensor, TOUCH));
  const drag = useAppState(
    ({ drag }) => drag && (drag.over?.target.type === "impossible" ? "impossible" : "possible"),
  );
  const desktopDrop = useDesktopDrop(tracker);
  useEffect(() => (area.current ? tracker.attach(area.current) : undefined), [area, tracker]);

  const onDragStart = ({ active, activatorEvent }: DragStartEvent): void => {
    const id = rowIdOf(activatorEvent);
    if (id === undefined || !app.workspace.doc.has(id)) return;
    app.dragging.start({ side: active.id === "pane" ? "pane" : "explorer", id });
  };

  return (
    <DndContext
      sensors={sensors}
      autoScroll={false}
      accessibility={ACCESSIBILITY}
      onDragStart={onDragStart}
      onDragCancel={() => app.dragging.end()}
    >
      <div ref={area} className="app" tabIndex={-1} data-drag={drag} {...desktopDrop}>
        {children}
        <DragPreview tracker={tracker} />
      </div>
    </DndContext>
  );
}
