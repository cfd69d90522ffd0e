import type { ChangeDescriber } from "../../workspace/history/change-describer.js";
import { ItemHistory } from "../../workspace/history/item-history.js";
import { putAllBack, putItemBack } from "../../workspace/history/put-back.js";
import { Timeline } from "../../workspace/history/timeline.js";
import { TouchFilter } from "../../workspace/history/touches.js";
import { TypingRunFinder, type TypingRuns } from "../../workspace/history/typing-runs.js";
import type { Id } from "../../workspace/item.js";
import { ROOT, type Workspace } from "../../workspace/workspace.js";
import type { Undoing } from "../editing/undoing.js";
import { runInChunks } from "../run-in-chunks.js";
import { canEdit, type SessionState } from "../session.js";
import type { Author } from "../shell/author.js";
import type { Feedback } from "../shell/feedback.js";
import type { SliceStore } from "../slice.js";
import type { Navigation } from "../tree/navigation.js";
import { Outline } from "../tree/outline.js";
import { watchHistory } from "./watch-history.js";

/** The workspace as it was: a replica of its own, which is connected to nothing. */
export interface Past {
  readonly workspace: Workspace;
  readonly outline: Outline;
  readonly selected: Id | undefined;
}

interface OpenHistory {
  readonly item: Id;
  /** Undefined until it has been read. The changes come newest first. */
  readonly feed?: TypingRuns & { readonly describer: ChangeDescriber };
  /** The change after which the user is looking at the workspace. */
  readonly viewed?: number;
  /** Undefined while that is being replayed. */
  readonly past?: Past;
}

export interface HistoryState {
  readonly history?: OpenHistory;
}

interface Dependencies {
  readonly store: SliceStore<HistoryState, SessionState>;
  readonly workspace: Workspace;
  readonly author: Author;
  readonly feedback: Feedback;
  readonly navigation: Navigation;
  readonly undoing: Undoing;
}

/** The activity of one item, or at the root of all, and the past. It is loaded with its pane. */
export class History {
  private timeline: Timeline | undefined;
  private replaying = new AbortController();
  /** The folds of the past, which stay as the user steps through time. */
  private folds: ReadonlySet<Id> = new Set();

  constructor(
    private readonly app: Dependencies,
    readonly item: Id,
  ) {}

  /** Returns the function that stops it. */
  start(): () => void {
    const { item } = this;
    const show = (feed: OpenHistory["feed"]): void => this.set({ feed });
    const stop = watchHistory(this.app, (describer) => {
      const timeline = (this.timeline = new Timeline(describer.log));
      const ofItem = item !== ROOT && describer.doc.has(item) && new ItemHistory(describer, item);
      const touches = new TouchFilter(describer);
      const typingRuns = new TypingRunFinder(describer);
      this.replaying.abort();
      this.app.store.setState({ history: { item } });
      return function* () {
        const all = yield* timeline.read();
        const { changes, starts } = yield* typingRuns.among(
          yield* touches.without(ofItem ? yield* ofItem.among(all) : all),
        );
        show({ describer, changes: changes.toReversed(), starts });
      };
    });
    return () => {
      stop();
      this.replaying.abort();
      this.app.store.setState({ history: undefined });
    };
  }

  /** `about` is the item to show first, if it was there. */
  async view(change: number, about: Id): Promise<void> {
    this.replaying.abort();
    const { signal } = (this.replaying = new AbortController());
    this.set({ viewed: change, past: undefined });
    const workspace = this.timeline && (await runInChunks(this.timeline.replayTo(change), signal));
    if (!workspace || signal.aborted) return;

    const canUnfold = (id: Id): boolean => workspace.childCount(id) > 0;
    const rules = { canUnfold, startsUnfolded: false, isOrdered: () => false };
    const outline = new Outline(workspace, ROOT, rules, this.folds);
    const wanted = this.item === ROOT ? about : this.item;
    const selected = wanted !== ROOT && workspace.isInTree(wanted) ? wanted : undefined;
    this.show({ workspace, outline, selected }, selected ? outline.ancestorsOf(selected) : []);
  }

  leavePast(): void {
    this.replaying.abort();
    this.set({ viewed: undefined, past: undefined });
  }

  select(id: Id, isUnfolded?: boolean): void {
    const past = this.app.store.getState().history?.past;
    if (past)
      this.show({ ...past, selected: id }, isUnfolded === undefined ? [] : [id], isUnfolded);
  }

  /** One item, or at the root everything. */
  putBack(id: Id): void {
    const { store, workspace, feedback, navigation, undoing } = this.app;
    const past = store.getState().history?.past?.workspace;
    if (!past || !canEdit(store.getState())) return;
    const result = feedback.attempt(() =>
      id === ROOT ? putAllBack(workspace, past) : putItemBack(workspace, past, id),
    );
    if (!result) return;

    const what = id === ROOT ? "everything" : past.describe([id]);
    if (result.lost.length > 0) {
      const lost = past.describe(result.lost);
      feedback.showError(
        `What was deleted for good cannot come back, so ${lost} could not be put back.`,
      );
    }
    if (!result.hasChanged) return feedback.say("There is nothing to put back: it is as it was.");
    undoing.offer(`Put ${what} back as it was.`, () =>
      feedback.say("You have made other edits since. Undo those first."),
    );
    if (id === ROOT) this.leavePast();
    else if (workspace.kindOf(id) !== "task") navigation.show(id);
  }

  /** Shows the past, with some of its rows folded or unfolded. */
  private show(past: Past, ids: readonly Id[], isUnfolded = true): void {
    const outline = past.outline.withToggled(past.outline.toToggle(ids, isUnfolded));
    this.folds = outline.toggled;
    this.set({ past: { ...past, outline } });
  }

  private set(changes: Partial<OpenHistory>): void {
    this.app.store.setState(({ history }) => ({ history: history && { ...history, ...changes } }));
  }
}
