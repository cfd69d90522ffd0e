import { type OpSet, ROOT_ROW, type Row } from "../log/opset.js";
import type { Placements } from "../merge/placements.js";
import { Target } from "../op-table.js";
import { NONE } from "../table.js";
import type { EditListener } from "../text/text.js";
import type { Json } from "../types.js";
import { toJson } from "./to-json.js";
import type { View } from "./view.js";

/** JSON Patch (RFC 6902), and splices. Paths are JSON Pointers. */
export type Patch =
  | { op: "add" | "replace"; path: string; value: Json }
  | { op: "remove"; path: string }
  | { op: "move"; from: string; path: string }
  | { op: "splice"; path: string; start: number; deleteCount: number; text: string };

const IN_TRASH = Infinity;

/**
 * Updates the view one element at a time, and notes what each step does to the JSON.
 *
 * A merge settles many elements at once, and in the wrong order a step could put one inside itself.
 * So they go from the top of the new tree down: by an element's turn, all above it are in place.
 */
export class PatchRecorder {
  readonly patches: Patch[] = [];

  constructor(
    private readonly ops: OpSet,
    private readonly placements: Placements,
    private readonly view: View,
  ) {}

  /** Undefined if the string does not show. */
  listenTo(string: Row): EditListener | undefined {
    const path = this.pathOf(string);
    if (path === undefined) return undefined;
    return (start, deleteCount, text) => {
      const last = this.patches.at(-1);
      if (last?.op === "splice" && last.path === path && last.start + last.text.length === start) {
        last.deleteCount += deleteCount;
        last.text += text;
      } else this.patches.push({ op: "splice", path, start, deleteCount, text });
    };
  }

  /** As `View.update`. The operations from `first` on are new. */
  updateView(first: Row): void {
    const { ops, view } = this;
    const { touched } = this.placements;
    const depths = new Map<Row, number>([[ROOT_ROW, 0]]);
    const staying: Row[] = [];
    const leaving: Row[] = [];
    for (let element = touched.take(); element !== NONE; element = touched.take()) {
      const [shown, due] = [view.shown(element), view.due(element)];
      if (shown === due) continue;
      // A new object is filled before it shows, and so is added whole.
      const isFilling = element >= first && ops.object(due) >= first;
      const isHiddenAndGoing = due === NONE && view.winnerBeside(shown) !== element;
      if (isFilling || isHiddenAndGoing) view.showAt(element, due);
      else (this.depthOf(element, depths) === IN_TRASH ? leaving : staying).push(element);
    }

    staying.sort((a, b) => this.depthOf(a, depths) - this.depthOf(b, depths));
    for (const element of staying) this.step(element, view.due(element));
    // These go last, so that what was moved out of them is a move.
    for (const element of leaving) this.step(element, NONE);
    for (const element of leaving) view.showAt(element, view.due(element));
  }

  /** If the patch at `index` added an empty object, sets its value to the object's present contents. */
  refill(index: number, object: Row): void {
    const patch = this.patches.at(index);
    if (patch && "value" in patch) patch.value = this.json(object);
  }

  private step(element: Row, placement: Row): void {
    const { ops, view, patches } = this;
    const from = this.pathOf(element);
    const uncovered = from === undefined ? NONE : view.nextConflict(element);
    // Read now, as the element may be about to go inside it.
    const value = uncovered === NONE ? undefined : this.json(uncovered);
    view.showAt(element, placement);
    const path = this.pathOf(element);
    const covers = path !== undefined && view.nextConflict(element) !== NONE;

    const canMove = uncovered === NONE && !(covers && ops.target(placement) !== Target.Key);
    if (from !== undefined && path !== undefined && canMove) return this.move(from, path);
    if (from !== undefined) {
      patches.push(
        value === undefined ? { op: "remove", path: from } : { op: "replace", path: from, value },
      );
    }
    if (path !== undefined)
      patches.push({ op: covers ? "replace" : "add", path, value: this.json(element) });
  }

  private move(from: string, path: string): void {
    if (path.startsWith(`${from}/`)) {
      // It goes into the next in its list, which takes its index. RFC 6902 forbids such a pair of paths.
      const swapped = from.replace(/\d+$/, (index) => String(Number(index) + 1));
      this.patches.push({ op: "move", from, path: swapped }, { op: "move", from: swapped, path });
    } else if (path !== from) this.patches.push({ op: "move", from, path });
  }

  /** Where the view shows an element at this moment, if JSON does. */
  private pathOf(element: Row): string | undefined {
    const { ops, view } = this;
    let path = "";
    for (let at = element; at !== ROOT_ROW; at = ops.object(view.shown(at))) {
      const placement = view.shown(at);
      if (placement === NONE || view.winnerBeside(placement) !== at) return undefined;
      path = `/${String(view.keyOf(placement)).replaceAll("~", "~0").replaceAll("/", "~1")}${path}`;
    }
    return path;
  }

  /** How deep an element is going to be. Depths found on the way are cached in `known`. */
  private depthOf(element: Row, known: Map<Row, number>): number {
    const unknown: Row[] = [];
    let depth = known.get(element);
    for (let at = element; depth === undefined;) {
      unknown.push(at);
      const placement = this.view.due(at);
      depth = placement === NONE ? IN_TRASH : known.get((at = this.ops.object(placement)));
    }
    for (const row of unknown.reverse()) known.set(row, ++depth);
    return depth;
  }

  private json(element: Row): Json {
    return toJson(this.ops, this.view, element);
  }
}
