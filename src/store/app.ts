import { createStore } from "zustand/vanilla";
import { shallow } from "zustand/vanilla/shallow";
import type { WorkspaceClient } from "../client/workspace-client.js";
import type { Update } from "../crdt/index.js";
import type { Keyring } from "../sync/storage/browser/keyring.js";
import { Namesakes } from "../workspace/views/namesakes.js";
import { Progress } from "../workspace/tasks/progress.js";
import { type Changed, ROOT, type Workspace } from "../workspace/workspace.js";
import type { AppSession } from "./session.js";
import type { Author } from "./shell/author.js";
import { Dragging } from "./tree/dragging.js";
import { Editing } from "./editing/items.js";
import { Editor } from "./editing/editor.js";
import { KeptTexts } from "./editing/kept-texts.js";
import { LastChanges } from "./shell/last-changes.js";
import { Outliner } from "./editing/outliner.js";
import { Feedback } from "./shell/feedback.js";
import type { PreferenceStorage } from "./shell/preference-storage.js";
import { Moving } from "./tree/moving.js";
import { Navigation } from "./tree/navigation.js";
import { People } from "./shell/people.js";
import { Searching } from "./tree/searching.js";
import { NOTHING, Selecting } from "./tree/selecting.js";
import { Sharing } from "./shell/sharing.js";
import type { AppState, Context, Question } from "./state.js";
import { Transfers } from "./files/transfers.js";
import { Typing } from "./editing/typing.js";
import { Undoing } from "./editing/undoing.js";
import { Values } from "./editing/values.js";
import { Views } from "./tree/rows.js";

const FRAME_MS = 16;

export interface AppOptions {
  readonly keyring: Pick<Keyring, "add">;
  /** The one whose signature the session was opened with. */
  readonly author: Author;
  /** For this workspace alone. */
  readonly memory: PreferenceStorage;
}

/**
 * One open workspace: a Zustand store around its document, and all that can be done to it. Nothing
 * here is global, so a page can hold several.
 */
export class App<Session extends AppSession = AppSession> implements Context {
  readonly session: Session;
  readonly author: Author;
  readonly memory: PreferenceStorage;
  readonly workspace: Workspace;
  readonly progress: Progress;
  readonly namesakes: Namesakes;
  readonly views: Views;
  readonly store: Context["store"];
  readonly feedback: Feedback;
  readonly transfers: Transfers;
  readonly sharing: Sharing;
  readonly people: People;

  readonly navigation: Navigation = new Navigation(this);
  readonly selecting: Selecting = new Selecting(this);
  readonly searching: Searching = new Searching(this);
  readonly typing: Typing = new Typing(this);
  readonly editing: Editing = new Editing(this);
  readonly editor: Editor = new Editor(this);
  readonly keptTexts: KeptTexts = new KeptTexts(this);
  readonly outliner: Outliner = new Outliner(this);
  readonly values: Values = new Values(this);
  readonly moving: Moving = new Moving(this);
  readonly dragging: Dragging = new Dragging(this);
  readonly undoing: Undoing = new Undoing(this);

  /** Counts the changes that have come from others. */
  arrivals = 0;
  private readonly lastChanges: LastChanges;
  private due: { readonly isRevised: boolean } | undefined;

  constructor(
    readonly client: WorkspaceClient<Session>,
    { keyring, author, memory }: AppOptions,
  ) {
    const session = (this.session = client.session);
    this.author = author;
    this.memory = memory;
    this.lastChanges = new LastChanges(session, memory);
    this.workspace = client.tree;
    this.progress = new Progress(this.workspace);
    this.namesakes = new Namesakes(this.workspace);
    this.views = new Views(this.workspace, memory);
    this.store = createStore<AppState>(() => ({
      ...this.views.preferences,
      revision: 0,
      outlines: { explorer: this.views.browsing, pane: this.views.pane(ROOT) },
      screen: "item",
      search: undefined,
      selections: { explorer: NOTHING, pane: NOTHING },
      rowsToReveal: [],
      entry: undefined,
      caret: undefined,
      kept: { texts: {}, areStored: true },
      drag: undefined,
      clipboard: undefined,
      question: undefined,
      people: [],
      status: session.status,
      jobs: [],
      toasts: [],
      announcement: "",
    }));
    this.feedback = new Feedback(this.store);
    this.transfers = new Transfers(this, this.navigation, this.feedback);
    this.sharing = new Sharing(session, keyring);
    this.people = new People(this);
    this.keptTexts.load();

    this.workspace.subscribe((changed, update) => this.follow(changed, update));
    session.subscribe(() => {
      const { status } = session;
      // Files can have come or gone while the status is the same.
      if (shallow(status, this.store.getState().status)) this.redrawSoon(false);
      else this.store.setState({ status });
    });
  }

  /** Whether closing the page now would lose something. */
  get hasUnsafeWork(): boolean {
    const { safety, unsentFiles } = this.session.status;
    const { jobs, entry, kept } = this.store.getState();
    const isTyping = entry?.text !== entry?.original || this.editor.hasUnwritten || !kept.areStored;
    const isKeeping = safety === "keeping" && (unsentFiles > 0 || !this.lastChanges.holdsAll);
    const isBusy = jobs.length > 0 || isTyping || isKeeping;
    return safety === "unsafe" || isBusy || this.transfers.hasUnsavedText;
  }

  /** For when the page is about to be hidden or closed: gets what was typed onto the device, now. */
  secureTyping(): void {
    this.editor.write();
    this.lastChanges.store();
  }

  /** Undefined withdraws the question. */
  ask(question: Question | undefined): void {
    this.store.setState({ question });
  }

  /**
   * For when the user has moved on: closes the session, once it has nothing left to send or lose.
   * Returns the function that calls that off.
   */
  retire(onClosed: () => void): () => void {
    this.typing.finish();
    this.lastChanges.store();
    this.navigation.remember();
    const check = (): void => {
      const { status } = this.session;
      if (this.hasUnsafeWork || (status.safety !== "saved" && !status.refusal)) return;
      stop();
      this.session.close();
      onClosed();
    };
    const [firstCheck, unsubscribe] = [setTimeout(check), this.store.subscribe(check)];
    const stop = (): void => {
      clearTimeout(firstCheck);
      unsubscribe();
    };
    return stop;
  }

  private follow(changed: Changed, { local, objects }: Update): void {
    const { store, views, selecting } = this;
    const { outlines, entry } = store.getState();
    if (changed === "all") this.startAfresh();
    views.follow(outlines.pane, changed, objects);
    const edited = local || changed === "all" ? [] : [...changed].filter((id) => objects.has(id));
    this.editor.follow(edited);
    if (local) store.setState(({ revision }) => ({ revision: revision + 1 }));
    else {
      this.arrivals++;
      selecting.keepInView();
      this.redrawSoon(true);
    }
    selecting.prune(entry?.side && { side: entry.side, id: entry.field.row() });
    this.searching.refresh();
  }

  /** News from others can come far faster than frames do, and each piece would cost a redraw. */
  private redrawSoon(isRevised: boolean): void {
    if (!this.due) {
      setTimeout(() => {
        const rise = Number(this.due?.isRevised);
        this.due = undefined;
        this.store.setState(({ revision }) => ({ revision: revision + rise }));
      }, FRAME_MS);
    }
    if (!this.due?.isRevised) this.due = { isRevised };
  }

  /** The history has been swapped for another, in which the IDs that are held here may mean nothing. */
  private startAfresh(): void {
    const { store, views, workspace } = this;
    const { root } = store.getState().outlines.pane;
    this.editor.abandon();
    views.browsing.forget("all");
    store.setState({
      outlines: {
        explorer: views.browsing,
        pane: views.pane(workspace.doc.has(root) ? root : ROOT),
      },
      search: undefined,
      selections: { explorer: NOTHING, pane: NOTHING },
      entry: undefined,
      drag: undefined,
      clipboard: undefined,
      question: undefined,
    });
  }
}
