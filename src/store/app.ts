import { createStore } from "zustand/vanilla";
import type { Keyring } from "../sync/device/keyring.js";
import type { Session } from "../sync/session.js";
import { type Changed, ROOT, Workspace } from "../workspace/workspace.js";
import { Dragging } from "./dragging.js";
import { Editing } from "./editing.js";
import { Feedback } from "./feedback.js";
import { Navigation, paneOutline } from "./navigation.js";
import { EXPLORER, Outline } from "./outline.js";
import { Sharing } from "./sharing.js";
import type { AppState, Context } from "./state.js";
import { Transfers } from "./transfers.js";

/**
 * One open workspace: a Zustand store around its document, and all that can be done to it. Nothing
 * here is global, so a page can hold several.
 */
export class App implements Context {
  readonly store: Context["store"];
  readonly workspace: Workspace;
  readonly feedback: Feedback;
  readonly navigation: Navigation;
  readonly editing: Editing;
  readonly dragging: Dragging;
  readonly transfers: Transfers;
  readonly sharing: Sharing;

  constructor(
    readonly session: Session,
    keyring: Pick<Keyring, "add">,
  ) {
    const workspace = (this.workspace = new Workspace(session.doc));
    this.store = createStore<AppState>(() => ({
      revision: 0,
      outlines: {
        explorer: new Outline(workspace, ROOT, EXPLORER),
        pane: paneOutline(workspace, ROOT),
      },
      showsTrash: false,
      selected: { explorer: undefined, pane: undefined },
      summoned: undefined,
      renaming: undefined,
      drag: undefined,
      erasing: undefined,
      status: session.status,
      jobs: [],
      toasts: [],
      announcement: "",
    }));
    this.feedback = new Feedback(this.store);
    this.navigation = new Navigation(this);
    this.editing = new Editing(this, this.navigation, this.feedback);
    this.dragging = new Dragging(this, this.navigation, this.feedback);
    this.transfers = new Transfers(this, this.navigation, this.feedback);
    this.sharing = new Sharing(session, keyring);

    workspace.subscribe((changed) => this.follow(changed));
    session.subscribe(() => this.store.setState({ status: session.status }));
  }

  /** Whether closing the page now would lose something. */
  get hasUnsafeWork(): boolean {
    const { safety } = this.session.status;
    return safety === "unsafe" || safety === "keeping" || this.store.getState().jobs.length > 0;
  }

  /** For when the user has moved on: closes the session, once it has nothing left to send or lose. */
  retire(): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        const { status } = this.session;
        if (this.hasUnsafeWork || (status.safety !== "saved" && !status.refusal)) return;
        stop();
        this.session.close();
        resolve();
      };
      const stop = this.store.subscribe(check);
      check();
    });
  }

  private follow(changed: Changed): void {
    const { outlines, revision } = this.store.getState();
    outlines.explorer.forget(changed);
    outlines.pane.forget(changed);
    if (!this.workspace.doc.has(outlines.pane.root)) this.navigation.open(ROOT);
    this.store.setState({ revision: revision + 1 });

    // If the row has gone from under the field, what was typed is still put on its item.
    const { renaming } = this.store.getState();
    if (!renaming) return;
    outlines[renaming.side].reveal(renaming.id);
    if (outlines[renaming.side].indexOf(renaming.id) === undefined) this.editing.finishRename();
  }
}
