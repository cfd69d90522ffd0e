import type { Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Trash } from "../editing/trash.js";
import type { Typing } from "../editing/typing.js";
import type { Feedback } from "../shell/feedback.js";
import type { SliceStore } from "../slice.js";
import {
  DESKTOP_FILES,
  type DropEffect,
  type DropTarget,
  locateDrop,
  locateInside,
  type MovePayload,
  type Spot,
} from "./drop-target.js";
import type { Moving } from "./moving.js";
import type { Navigation } from "./navigation.js";
import type { RowsState } from "./rows.js";
import type { Selecting } from "./selecting.js";
import type { RowRef, Side } from "./side.js";

/** How long a drag rests on a closed row before it opens. */
const OPEN_MS = 600;

/** What a pointer can be over. */
export type Zone =
  | { readonly type: Side; readonly spot: Spot }
  | { readonly type: "crumb"; readonly id: Id }
  | { readonly type: "trash" };

type DragTarget = DropTarget | { readonly type: "trash" };

export interface Drag {
  readonly payload: MovePayload;
  /** Undefined for files from the desktop. */
  readonly from: Side | undefined;
  readonly effect: DropEffect;
  readonly over?: { readonly zone: Zone["type"]; readonly target: DragTarget };
}

export interface DragState {
  readonly drag?: Drag;
}

/** A drag from its start to its drop. */
export class Dragging {
  private opening: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly store: SliceStore<DragState, RowsState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly selecting: Selecting,
    private readonly typing: Typing,
    private readonly navigation: Navigation,
    private readonly moving: Moving,
    private readonly trash: Trash,
  ) {}

  start(row: RowRef): void {
    const { store, selecting, typing, moving } = this;
    typing.finish();
    if (!selecting.on(row.side).ids.has(row.id)) selecting.select(row.side, [row.id]);
    store.setState({ drag: { payload: moving.payloadAt(row), from: row.side, effect: "move" } });
  }

  startFromDesktop(): void {
    this.store.setState({ drag: { payload: DESKTOP_FILES, from: undefined, effect: "move" } });
  }

  hover(zone: Zone | undefined, effect: DropEffect): void {
    const { drag } = this.store.getState();
    if (!drag) return;
    const over = zone && { zone: zone.type, target: this.targetIn(zone, drag) };
    const hasLeft = JSON.stringify(over) !== JSON.stringify(drag.over);
    if (hasLeft || effect !== drag.effect) this.store.setState({ drag: { ...drag, over, effect } });
    if (!hasLeft) return;

    clearTimeout(this.opening);
    if (over?.target.type !== "into" || over.zone === "crumb" || over.zone === "trash") return;
    const row = { side: over.zone, id: over.target.place.parent };
    this.opening = setTimeout(() => this.navigation.setUnfolded(row, true), OPEN_MS);
  }

  /** Ends the drag with nothing done, and returns how it stood. */
  end(): Drag | undefined {
    const { drag } = this.store.getState();
    clearTimeout(this.opening);
    if (drag) this.store.setState({ drag: undefined });
    return drag;
  }

  /** Puts the dragged rows where the indicator shows. */
  drop(): void {
    const drag = this.end();
    if (!drag?.from || !drag.over) return;
    const { zone, target } = drag.over;
    if (target.type === "impossible") return this.feedback.announce(target.reason);
    if (target.type === "trash") return this.trash.remove(drag.from, drag.payload);
    const isOnRows = (zone === "explorer" || zone === "pane") && target.type === "between";
    this.moving.moveTo(isOnRows ? zone : drag.from, drag.payload, target, drag.effect);
  }

  private targetIn(zone: Zone, { payload, from }: Drag): DragTarget {
    if (zone.type === "crumb") return locateInside(this.workspace, payload, zone.id);
    if (zone.type !== "trash")
      return locateDrop(this.store.getState().outlines[zone.type], payload, zone.spot);
    return from ? zone : { type: "impossible", reason: "Drop files in a folder." };
  }
}
