import { ChangeDescriber } from "../../src/workspace/history/change-describer.js";
import { describeNotice } from "../../src/workspace/merges/notice-text.js";
import { type Notice, Notices } from "../../src/workspace/merges/notices.js";
import type { Workspace } from "../../src/workspace/workspace.js";
import type { Settings } from "./state.js";

const PAUSE_EVERY_MS = 20;

/** The page's merge notices, for the edits that were made on this disk. Each is told once. */
export class Overruled {
  private describer: ChangeDescriber;
  private notices: Notices;

  constructor(
    tree: Workspace,
    private readonly settings: Settings,
  ) {
    const start = (): ChangeDescriber => new ChangeDescriber(tree, settings.author?.authorId);
    this.notices = new Notices((this.describer = start()));
    tree.doc.subscribe(({ reset }) => {
      if (reset) this.notices = new Notices((this.describer = start()));
    });
  }

  /** Calls must not overlap. */
  async takeNew(): Promise<string[]> {
    const { describer, settings } = this;
    const search = this.notices.find();
    let step = search.next();
    for (let pausedAt = performance.now(); !step.done; step = search.next()) {
      if (performance.now() - pausedAt < PAUSE_EVERY_MS) continue;
      await new Promise(setImmediate);
      pausedAt = performance.now();
    }
    const found = step.value.filter((notice) => mattersOnDisk(describer, notice));
    const told = new Set(settings.told);
    settings.told = found.map(({ key }) => key);
    return found.filter(({ key }) => !told.has(key)).map((it) => describeNotice(describer, it));
  }
}

/** A folder on a disk has no order, and a file's concurrent versions are merged or shown side by side. */
function mattersOnDisk(describer: ChangeDescriber, { kind, edit, element }: Notice): boolean {
  const current = describer.currentOf(element);
  const part = describer.partOf(current);
  if (kind === "hidden") return part.role !== "field" || part.key !== "content";
  const isInFolder = part.role === "item" && describer.workspace.kindOf(element) !== "task";
  return kind !== "moved" || !isInFolder || describer.placement(edit).object !== current.object;
}
