import { createStore } from "zustand/vanilla";
import { ItemHistory } from "../../workspace/history/item-history.js";
import type { ChangeDescriber } from "../../workspace/history/change-describer.js";
import { putAllBack, putItemBack } from "../../workspace/history/put-back.js";
import { type TypingRuns, TypingRunFinder } from "../../workspace/history/typing-runs.js";
import { Timeline } from "../../workspace/history/timeline.js";
import type { Id } from "../../workspace/item.js";
import { ROOT, type Workspace } from "../../workspace/workspace.js";
import type { App } from "../app.js";
import { Outline } from "../tree/outline.js";
import { inSlices } from "../run-in-chunks.js";
import { canEdit } from "../state.js";
import { keepUp } from "./watch-history.js";

/** The workspace as it was: a replica of its own, which is connected to nothing. */
export interface Past {
  readonly workspace: Workspace;
  readonly outline: Outline;
  readonly selected: Id | undefined;
}

export interface HistoryState {
  /** Undefined until it has been read. The changes come newest first. */
  readonly feed: (TypingRuns & { readonly describer: ChangeDescriber }) | undefined;
  /** The change after which the user is looking at the workspace. */
  readonly viewed: number | undefined;
  /** Undefined while that is being replayed. */
  readonly past: Past | undefined;
}

/** The activity of one item, or at the root of all, and the past that is being looked at. */
export class History {
  readonly store = createStore<HistoryState>(() => ({
    feed: undefined,
    viewed: undefined,
    past: undefined,
  }));
  private timeline: Timeline | undefined;
  private replaying = new AbortController();
  /** The folds of the past, which stay as the user steps through time. */
  private readonly unfolded = new Set<Id>();

  constructor(
    private readonly app: App,
    readonly item: Id,
  ) {}

  /** Returns the way to stop. */
  start(): () => void {
    const { store, item } = this;
    const stop = keepUp(this.app, (describer) => {
      const timeline = (this.timeline = new Timeline(describer.log));
      const ofItem = item !== ROOT && describer.doc.has(item) && new ItemHistory(describer, item);
      const typingRuns = new TypingRunFinder(describer);
      this.leavePast();
      store.setState({ feed: undefined });
      return function* () {
        const all = yield* timeline.read();
        const { changes, starts } = yield* typingRuns.among(
          ofItem ? yield* ofItem.among(all) : all,
        );
        store.setState({ feed: { describer, changes: changes.toReversed(), starts } });
      };
    });
    return () => {
      stop();
      this.leavePast();
    };
  }

  /** `about` is the item to show first, if it was there. */
  async view(change: number, about: Id): Promise<void> {
    this.replaying.abort();
    const { signal } = (this.replaying = new AbortController());
    this.store.setState({ viewed: change, past: undefined });
    const workspace = this.timeline && (await inSlices(this.timeline.replayTo(change), signal));
    if (!workspace || signal.aborted) return;

    const canUnfold = (id: Id): boolean => workspace.childCount(id) > 0;
    const rules = { canUnfold, startsUnfolded: false, isOrdered: () => false };
    const outline = new Outline(workspace, ROOT, rules, this.unfolded);
    const wanted = this.item === ROOT ? about : this.item;
    const selected = wanted !== ROOT && workspace.isInTree(wanted) ? wanted : undefined;
    if (selected) outline.reveal(selected);
    this.store.setState({ past: { workspace, outline, selected } });
  }

  leavePast(): void {
    this.replaying.abort();
    this.store.setState({ viewed: undefined, past: undefined });
  }

  select(id: Id, isUnfolded?: boolean): void {
    const { past } = this.store.getState();
    if (!past) return;
    if (isUnfolded !== undefined) past.outline.setUnfolded([id], isUnfolded);
    this.store.setState({ past: { ...past, selected: id } });
  }

  /** One item, or at the root everything. */
  putBack(id: Id): void {
    const { store, workspace, feedback, navigation, undoing } = this.app;
    const past = this.store.getState().past?.workspace;
    if (!past || !canEdit(store.getState())) return;
    const result = feedback.attempt(() =>
      id === ROOT ? putAllBack(workspace, past) : putItemBack(workspace, past, id),
    );
    if (!result) return;

    const what = id === ROOT ? "everything" : past.describe([id]);
    if (result.lost.length > 0) {
      const lost = past.describe(result.lost);
      feedback.complain(
        `What was deleted for good cannot come back, so ${lost} could not be put back.`,
      );
    }
    if (!result.hasChanged) return feedback.say("There is nothing to put back: it is as it was.");
    const label = workspace.undoStack.next("undo");
    const run = (): void => {
      if (workspace.undoStack.next("undo") === label) undoing.reverse("undo");
      else feedback.say("You have made other edits since. Undo those first.");
    };
    feedback.say(`Put ${what} back as it was.`, { label: "Undo", run });
    if (id === ROOT) this.leavePast();
    else if (workspace.kindOf(id) !== "task") navigation.show(id);
  }
}
