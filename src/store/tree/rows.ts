import * as v from "valibot";
import type { Id } from "../../workspace/item.js";
import { JsonTree } from "../../workspace/json/json-tree.js";
import type { Found } from "../../workspace/views/search.js";
import { type Order, ORDERS } from "../../workspace/views/sorting.js";
import { type Changed, ROOT, type Workspace } from "../../workspace/workspace.js";
import type { PreferenceStorage } from "../shell/preference-storage.js";
import { Outline } from "./outline.js";
import { explorerRules, folderRules, foundRules, taskRules, valueRules } from "./rules.js";

/** This many of the latest folds are remembered. */
const MAX_REMEMBERED = 20_000;

const Stored = v.object({
  order: v.picklist(ORDERS),
  hidesDone: v.boolean(),
  toggled: v.array(v.custom<Id>((id) => typeof id === "string")),
});

export interface Preferences {
  readonly order: Order;
  readonly hidesDone: boolean;
}

/** One person's way of looking at a workspace, and the outlines that follow from it. */
export class Views {
  /** The explorer as it is when nothing is being searched for. */
  browsing: Outline;
  preferences: Preferences;
  private readonly toggled: Set<Id>;

  constructor(
    private readonly workspace: Workspace,
    private readonly memory: PreferenceStorage,
  ) {
    const { order = "manual", hidesDone = false, toggled } = memory.read("view", Stored) ?? {};
    this.toggled = new Set(toggled);
    this.preferences = { order, hidesDone };
    this.browsing = this.explorer();
  }

  prefer(preferences: Partial<Preferences>): void {
    this.preferences = { ...this.preferences, ...preferences };
    if (preferences.order) this.browsing = this.explorer();
  }

  remember(): void {
    const toggled = [...this.toggled].slice(-MAX_REMEMBERED);
    this.memory.write("view", { ...this.preferences, toggled });
  }

  pane(id: Id): Outline {
    const { workspace, toggled } = this;
    switch (workspace.kindOf(id)) {
      case "list":
      case "task":
        return new Outline(
          workspace,
          id,
          taskRules(workspace, this.preferences.hidesDone),
          toggled,
        );
      case "json": {
        const tree = new JsonTree(workspace.doc, id);
        return new Outline(tree, id, valueRules(tree), toggled);
      }
      default:
        return new Outline(workspace, id, folderRules(workspace, this.preferences.order));
    }
  }

  found(found: Found): Outline {
    return new Outline(this.workspace, ROOT, foundRules(found));
  }

  /** Passes a change on. The rows of a search stay as they are until it has been run again. */
  follow(pane: Outline, changed: Changed, objects: Iterable<Id>): void {
    this.browsing.forget(changed);
    pane.forget(
      pane.hierarchy instanceof JsonTree && changed !== "all"
        ? pane.hierarchy.forget(objects)
        : changed,
    );
  }

  private explorer(): Outline {
    return new Outline(
      this.workspace,
      ROOT,
      explorerRules(this.workspace, this.preferences.order),
      this.toggled,
    );
  }
}
