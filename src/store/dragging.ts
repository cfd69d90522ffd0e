import { move, type Place } from "../workspace/commands.js";
import { type Cargo, locateDrop, locateStep, type Spot, type Step } from "./drop-target.js";
import type { Feedback } from "./feedback.js";
import type { Navigation } from "./navigation.js";
import type { Context, Drag, RowRef, Side } from "./state.js";

/** A drag from its start to its drop, which is one move. */
export class Dragging {
  constructor(
    private readonly context: Context,
    private readonly navigation: Navigation,
    private readonly feedback: Feedback,
  ) {}

  start(cargo: Cargo): void {
    this.context.store.setState({ drag: { cargo } });
  }

  /** Says where the pointer is. Undefined is over no tree. */
  hover(pointer: { side: Side; spot: Spot } | undefined): void {
    const { store } = this.context;
    const { drag, outlines } = store.getState();
    if (!drag) return;
    const over = pointer && {
      side: pointer.side,
      target: locateDrop(outlines[pointer.side], drag.cargo, pointer.spot),
    };
    if (JSON.stringify(over) !== JSON.stringify(drag.over))
      store.setState({ drag: { ...drag, over } });
  }

  /** Ends the drag with nothing done, and returns how it stood. */
  end(): Drag | undefined {
    const { drag } = this.context.store.getState();
    if (drag) this.context.store.setState({ drag: undefined });
    return drag;
  }

  /** Moves the dragged item to where the indicator shows. */
  drop(): void {
    const { cargo, over } = this.end() ?? {};
    if (!cargo?.id || !over) return;
    if (over.target.type === "impossible") this.feedback.announce(over.target.reason);
    else this.moveTo({ side: over.side, id: cargo.id }, over.target.place);
  }

  step(row: RowRef, step: Step): void {
    const place = locateStep(this.context.store.getState().outlines[row.side], row.id, step);
    if (place) this.moveTo(row, place);
  }

  private moveTo(row: RowRef, place: Place): void {
    const { store, workspace } = this.context;
    if (!this.feedback.attempt(() => move(workspace, row.id, place))) return;

    const outline = store.getState().outlines[row.side];
    if (place.parent === outline.root || outline.canUnfold(place.parent))
      this.navigation.summon(row);
    const [name, parent] = [row.id, place.parent].map((id) => workspace.item(id).name);
    const position = (workspace.positionOf(row.id)?.index ?? 0) + 1;
    this.feedback.announce(`Moved ${name} to ${parent}, position ${position}.`);
  }
}
