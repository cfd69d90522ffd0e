import * as v from "valibot";
import type { ChangeDescriber } from "../../workspace/history/change-describer.js";
import { versionAt } from "../../workspace/files/versions.js";
import type { Id } from "../../workspace/item.js";
import { joinedAway } from "../../workspace/merges/joined-away.js";
import { type Notice, Notices } from "../../workspace/merges/notices.js";
import type { Remedy } from "../../workspace/merges/remedies.js";
import { restore } from "../../workspace/trash.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Typing } from "../editing/typing.js";
import { ContestedFiles } from "../files/contested-files.js";
import { contestOf, type FileConflictsState } from "../files/file-conflicts.js";
import { type AppClient, canEdit, type SessionState } from "../session.js";
import type { Author } from "../shell/author.js";
import type { Feedback } from "../shell/feedback.js";
import type { PreferenceStorage } from "../shell/preference-storage.js";
import type { SliceStore } from "../slice.js";
import type { Navigation } from "../tree/navigation.js";
import type { RowsState } from "../tree/rows.js";
import type { Searching } from "../tree/searching.js";
import type { Selecting, SelectionState } from "../tree/selecting.js";
import { watchHistory } from "./watch-history.js";

const DISMISSED = "dismissed";
const Keys = v.array(v.string());

/** With more notices than this, those of a kind are shown as one. */
const MAX_UNGROUPED = 3;

export interface MergesState {
  /** The newest group comes first. Each has one notice, or several of one kind. */
  readonly merges?: {
    readonly describer: ChangeDescriber;
    readonly groups: readonly (readonly Notice[])[];
  };
}

interface Dependencies {
  readonly store: SliceStore<
    MergesState & FileConflictsState,
    SessionState & RowsState & SelectionState
  >;
  readonly client: AppClient;
  readonly workspace: Workspace;
  readonly author: Author;
  readonly preferences: PreferenceStorage;
  readonly feedback: Feedback;
  readonly selecting: Selecting;
  readonly typing: Typing;
  readonly navigation: Navigation;
  readonly searching: Searching;
}

/**
 * Follows merges: settles what needs no asking, and keeps the notices that the user has not dismissed.
 * They are derived, and only dismissals are stored.
 */
export class Merges {
  private found: readonly Notice[] = [];
  private readonly dismissed = new Set<string>();

  constructor(private readonly app: Dependencies) {}

  /** Returns the function that stops it. */
  start(): () => void {
    return watchHistory(this.app, (describer, signal) => {
      const notices = new Notices(describer);
      const files = new ContestedFiles(this.app.client, describer.log, signal, (fileConflicts) => {
        this.app.store.setState({ fileConflicts });
        if (this.found.length > 0) this.regroup();
      });
      const publish = (all: readonly Notice[]): void => {
        const found = all.filter((notice) => !this.restoreJoined(describer, notice));
        if (found.length === 0 && this.found.length === 0) return;
        this.found = found;
        this.regroup();
      };
      this.found = [];
      this.app.store.setState({ merges: { describer, groups: [] }, fileConflicts: undefined });
      return function* () {
        yield* files.catchUp();
        publish(yield* notices.find());
      };
    });
  }

  dismiss(notices: readonly Notice[]): void {
    for (const { key } of notices) this.dismissed.add(key);
    this.regroup();
    this.app.preferences.write(DISMISSED, [...this.dismissed]);
  }

  apply(remedy: Remedy, about: Notice): void {
    const { store, feedback, workspace, typing } = this.app;
    if (!canEdit(store.getState()) || !typing.finish()) return;
    feedback.attempt(() => {
      remedy.apply();
      feedback.announce(`Done: ${remedy.label}.`);
      if (about.kind === "survived") this.app.navigation.leaveIfDeleted();
      else if (!workspace.doc.isInTrash(about.element)) this.reveal([about.element]);
    });
  }

  /** Unfolds the way to each of these items or values, and selects them. */
  reveal(elements: readonly Id[]): void {
    const { store, workspace, navigation, searching, selecting } = this.app;
    const describer = store.getState().merges?.describer;
    if (!describer) return;
    searching.stop();
    const rows = elements.flatMap((element) => {
      if (workspace.doc.isInTrash(element)) return [];
      const { role, item } = describer.partOf(describer.currentOf(element));
      if (role !== "value") navigation.show(item, true);
      else {
        navigation.open(item);
        selecting.revealRow({ side: "pane", id: element });
      }
      return [role === "value" ? element : item];
    });
    const side = store.getState().rowsToReveal.at(-1)?.side;
    if (!side || rows.length < 2) return;
    const outline = store.getState().outlines[side];
    selecting.select(
      side,
      rows.filter((id) => outline.indexOf(id) !== undefined),
    );
  }

  /** Restores a task that was joined away while the user typed in it. That needs no asking. */
  private restoreJoined(describer: ChangeDescriber, notice: Notice): boolean {
    const { store, workspace, feedback } = this.app;
    const task = canEdit(store.getState()) && joinedAway(describer, notice);
    if (!task) return false;
    feedback.attempt(() => {
      restore(workspace, task, { canBeUndone: false });
      feedback.say(
        `${workspace.describe([task])} was joined to another task while you typed in it, so it is back.`,
      );
    });
    return workspace.isInTree(task);
  }

  /** Whether the notice is of a file's version that is being merged with the others, or has been. */
  private mayMerge({ kind, element }: Notice): boolean {
    const { store, workspace } = this.app;
    const { doc } = workspace;
    if (kind !== "hidden" || versionAt(doc, element).length === 0) return false;
    const file = workspace.itemAround(element);
    return (
      workspace.kindOf(file) === "file" && contestOf(store.getState(), doc, file) !== "conflict"
    );
  }

  private regroup(): void {
    // Another tab may have dismissed some.
    for (const key of this.app.preferences.read(DISMISSED, Keys) ?? []) this.dismissed.add(key);
    const notices = this.found.filter(
      (notice) => !this.dismissed.has(notice.key) && !this.mayMerge(notice),
    );
    const groups = new Map<string, Notice[]>();
    for (const notice of notices) {
      const name = notices.length > MAX_UNGROUPED ? notice.kind : notice.key;
      if (!groups.get(name)?.push(notice)) groups.set(name, [notice]);
    }
    this.app.store.setState(({ merges }) => ({
      merges: merges && { ...merges, groups: [...groups.values()] },
    }));
  }
}
