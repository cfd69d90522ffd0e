import * as v from "valibot";
import type { Place } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { JsonTree } from "../../workspace/json/json-tree.js";
import type { Found } from "../../workspace/views/search.js";
import { type Order, ORDERS } from "../../workspace/views/sorting.js";
import { ROOT, type Workspace } from "../../workspace/workspace.js";
import type { PreferenceStorage } from "../shell/preference-storage.js";
import type { SliceStore } from "../slice.js";
import { Outline, toggle } from "./outline.js";
import { explorerRules, folderRules, foundRules, taskRules, valueRules } from "./rules.js";
import type { Side } from "./side.js";

/** This many of the latest folds are stored. */
const MAX_STORED_FOLDS = 20_000;
const SAVE_MS = 300;

const Stored = v.object({
  order: v.picklist(ORDERS),
  hidesDone: v.boolean(),
  toggled: v.array(v.custom<Id>((id) => typeof id === "string")),
});

export interface ViewOptions {
  readonly order: Order;
  readonly hidesDone: boolean;
}

export interface RowsState extends ViewOptions {
  readonly outlines: Readonly<Record<Side, Outline>> & {
    /** The explorer's own outline, while the results of a search are in its place. */
    readonly behindSearch?: Outline;
  };
}

type Slot = keyof RowsState["outlines"];

/** Which rows each side has: its outline, with the folds and the order that this browser stores. */
export class Rows {
  /** The folds of every outline but a search's, including those that are not on screen. */
  private folds: ReadonlySet<Id>;
  private saving: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly store: SliceStore<RowsState>,
    private readonly workspace: Workspace,
    private readonly preferences: PreferenceStorage,
  ) {
    const { order = "manual", hidesDone = false, toggled } = preferences.read("view", Stored) ?? {};
    this.folds = new Set(toggled);
    store.setState({ order, hidesDone });
    this.reset(ROOT);
  }

  on(side: Side): Outline {
    return this.store.getState().outlines[side];
  }

  /** Makes both outlines anew, with `root` open in the pane. */
  reset(root: Id): void {
    this.store.setState({ outlines: { explorer: this.newExplorer(), pane: this.newPane(root) } });
  }

  openInPane(id: Id): void {
    this.set({ pane: this.newPane(id) });
  }

  /** Undefined brings the explorer's own outline back. */
  showResults(found: Found | undefined): void {
    const { explorer, behindSearch = explorer } = this.store.getState().outlines;
    if (!found) this.set({ explorer: behindSearch, behindSearch: undefined });
    else this.set({ explorer: new Outline(this.workspace, ROOT, foundRules(found)), behindSearch });
  }

  setOptions(options: Partial<ViewOptions>): void {
    this.store.setState(options);
    const { pane, behindSearch } = this.store.getState().outlines;
    if (options.order)
      this.set({ [behindSearch ? "behindSearch" : "explorer"]: this.newExplorer() });
    this.openInPane(pane.root);
    this.saveSoon();
  }

  setUnfolded(slot: Slot, ids: readonly Id[], isUnfolded: boolean): void {
    const { outlines } = this.store.getState();
    const outline = outlines[slot];
    const turning = outline?.toToggle(ids, isUnfolded) ?? [];
    if (!outline || turning.length === 0) return;
    this.set({ [slot]: outline.withToggled(turning) });
    if (slot === "explorer" && outlines.behindSearch) return;
    this.folds = toggle(this.folds, turning);
    this.saveSoon();
  }

  /** Unfolds all that is above a row. Returns whether it shows then. */
  unfoldTo(slot: Slot, id: Id): boolean {
    this.setUnfolded(slot, this.store.getState().outlines[slot]?.ancestorsOf(id) ?? [], true);
    return this.store.getState().outlines[slot]?.indexOf(id) !== undefined;
  }

  /** Puts the draft row somewhere in the pane, or takes it away. */
  setDraft(place: Place | undefined): void {
    const pane = this.on("pane");
    if (pane.draft?.parent !== place?.parent || pane.draft?.before !== place?.before)
      this.set({ pane: pane.withDraft(place) });
  }

  /** Drops the counts that a change has outdated. A search's rows stay until it has run again. */
  invalidate(changed: ReadonlySet<Id>, objects: Iterable<Id>): void {
    const { pane, explorer, behindSearch = explorer } = this.store.getState().outlines;
    behindSearch.invalidate(changed);
    pane.invalidate(pane.hierarchy instanceof JsonTree ? pane.hierarchy.forget(objects) : changed);
  }

  /** Stores the folds and the options now, if they have changed. */
  save(): void {
    if (this.saving === undefined) return;
    clearTimeout(this.saving);
    this.saving = undefined;
    const { order, hidesDone } = this.store.getState();
    const toggled = [...this.folds].slice(-MAX_STORED_FOLDS);
    this.preferences.write("view", { order, hidesDone, toggled });
  }

  private saveSoon(): void {
    this.saving ??= setTimeout(() => this.save(), SAVE_MS);
  }

  private set(changes: Partial<RowsState["outlines"]>): void {
    this.store.setState(({ outlines }) => ({ outlines: { ...outlines, ...changes } }));
  }

  private newExplorer(): Outline {
    const rules = explorerRules(this.workspace, this.store.getState().order);
    return new Outline(this.workspace, ROOT, rules, this.folds);
  }

  private newPane(id: Id): Outline {
    const { order, hidesDone } = this.store.getState();
    const kind = this.workspace.kindOf(id);
    if (kind === "list" || kind === "task")
      return new Outline(this.workspace, id, taskRules(this.workspace, hidesDone), this.folds);
    if (kind !== "json") return new Outline(this.workspace, id, folderRules(this.workspace, order));
    const tree = new JsonTree(this.workspace.doc, id);
    return new Outline(tree, id, valueRules(tree), this.folds);
  }
}
