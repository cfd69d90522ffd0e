import type { Id } from "../../workspace/item.js";
import type { App } from "../app.js";
import type { Manner } from "./moving.js";
import {
  type MovePayload,
  DESKTOP_FILES,
  type DropTarget,
  locateDrop,
  locateInside,
  type Spot,
} from "./drop-target.js";
import type { RowRef, Side } from "../state.js";

/** How long a drag rests on a closed row before it opens. */
const OPEN_MS = 600;

/** What a pointer can be over. */
export type Zone =
  | { readonly type: Side; readonly spot: Spot }
  | { readonly type: "crumb"; readonly id: Id }
  | { readonly type: "trash" };

export interface Drag {
  readonly payload: MovePayload;
  /** Undefined for files from the desktop. */
  readonly from: Side | undefined;
  readonly manner: Manner;
  readonly over?: { readonly zone: Zone["type"]; readonly target: DropTarget };
}

type Parts = "store" | "workspace" | "feedback" | "navigation" | "selecting" | "typing" | "moving";

/** A drag from its start to its drop. */
export class Dragging {
  private opening: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly app: Pick<App, Parts>) {}

  start(row: RowRef): void {
    const { store, selecting, typing, moving } = this.app;
    typing.finish();
    if (!store.getState().selections[row.side].ids.has(row.id))
      selecting.select(row.side, [row.id]);
    store.setState({ drag: { payload: moving.payloadAt(row), from: row.side, manner: "move" } });
  }

  startFromDesktop(): void {
    this.app.store.setState({ drag: { payload: DESKTOP_FILES, from: undefined, manner: "move" } });
  }

  hover(zone: Zone | undefined, manner: Manner): void {
    const { store, navigation } = this.app;
    const { drag } = store.getState();
    if (!drag) return;
    const over = zone && { zone: zone.type, target: this.targetIn(zone, drag) };
    const hasLeft = JSON.stringify(over) !== JSON.stringify(drag.over);
    if (hasLeft || manner !== drag.manner) store.setState({ drag: { ...drag, over, manner } });
    if (!hasLeft) return;

    clearTimeout(this.opening);
    if (over?.target.type !== "into" || over.zone === "crumb" || over.zone === "trash") return;
    const row = { side: over.zone, id: over.target.place.parent };
    this.opening = setTimeout(() => navigation.setUnfolded(row, true), OPEN_MS);
  }

  /** Ends the drag with nothing done, and returns how it stood. */
  end(): Drag | undefined {
    const { drag } = this.app.store.getState();
    clearTimeout(this.opening);
    if (drag) this.app.store.setState({ drag: undefined });
    return drag;
  }

  /** Puts the dragged rows where the indicator shows. */
  drop(): void {
    const drag = this.end();
    if (!drag?.from || !drag.over) return;
    const { zone, target } = drag.over;
    if (target.type === "impossible") return this.app.feedback.announce(target.reason);
    const isOnRows = (zone === "explorer" || zone === "pane") && target.type === "between";
    this.app.moving.deliver(isOnRows ? zone : drag.from, drag.payload, target, drag.manner);
  }

  private targetIn(zone: Zone, { payload, from }: Drag): DropTarget {
    const { store, workspace } = this.app;
    if (zone.type === "crumb") return locateInside(workspace, payload, zone.id);
    if (zone.type !== "trash")
      return locateDrop(store.getState().outlines[zone.type], payload, zone.spot);
    return from ? zone : { type: "impossible", reason: "Drop files in a folder." };
  }
}
