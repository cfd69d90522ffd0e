import { createStore } from "zustand/vanilla";
import type { UnpackedArchive } from "../../client/exports.js";
import { WorkspaceClient } from "../../client/workspace-client.js";
import { keyInHash, workspaceInPath } from "../../protocol/link.js";
import { Refusal } from "../../protocol/refusal.js";
import type { Session } from "../../sync/session.js";
import { IndexedDbStorage } from "../../sync/storage/browser/indexeddb.js";
import { Keyring } from "../../sync/storage/browser/keyring.js";
import { defaultNetwork } from "../../sync/transport/network.js";
import { requestWorkspace } from "../../sync/transport/relay-api.js";
import { CommandError } from "../../workspace/command-error.js";
import { seed } from "../../workspace/commands.js";
import { ROOT } from "../../workspace/workspace.js";
import { App, createApp } from "../app.js";
import { loadDetailsTyped } from "../editing/details-typed.js";
import { loadPasteReader } from "../editing/paste-reader.js";
import { exportCode } from "../files/archives.js";
import type { DraftPersister } from "../files/draft-persister.js";
import { persistDrafts } from "../files/persist-drafts.js";
import { Address, pathOf } from "./address.js";
import { Author } from "./author.js";
import { explain, type ReportProgress } from "./feedback.js";
import { firstInput } from "./first-input.js";
import { requestPersistentStorage } from "./persistent-storage.js";
import { browserPreferences, preferencesOf } from "./preference-storage.js";
import { forgetWorkspace, recentWorkspaces, rememberWorkspace } from "./recent.js";

/** An app whose session is with a relay. */
export type RelayApp = App<Session>;

export interface ShellState {
  readonly screen:
    | { readonly type: "opening" }
    | { readonly type: "open"; readonly app: RelayApp }
    | { readonly type: "problem"; readonly title: string; readonly text: string };
  /** Set while the operator's token is being asked for. Undefined as the answer gives up. */
  readonly tokenQuestion?: { readonly wasWrong: boolean; answer(token?: string): void };
}

interface Opened {
  readonly app: RelayApp;
  readonly keyring: Keyring;
  readonly device: IndexedDbStorage;
  readonly draftPersister: Promise<DraftPersister | undefined>;
}

/** The page around the app: which workspace the address names, and making or deleting one. */
export class Shell {
  readonly store = createStore<ShellState>(() => ({ screen: { type: "opening" } }));
  private readonly author = new Author(browserPreferences);
  private current: Opened | undefined;
  private address: Address | undefined;
  /** The page's keys, by workspace. They outlast a session even where nothing can be stored. */
  private readonly keyrings = new Map<string, Keyring>();
  /** Workspaces that are off screen, and are still sending their work. */
  private readonly closing = new Map<Opened, () => void>();
  private following = Promise.resolve();

  /** Whether closing or reloading the page now would lose something. */
  get hasUnsafeWork(): boolean {
    return [this.current, ...this.closing.keys()].some(
      (opened) => opened?.app.closing.hasUnsafeWork,
    );
  }

  /** Shows what the address bar names. `/` is the last workspace, or a new one. */
  followAddress(): Promise<void> {
    return (this.following = this.following.then(() =>
      this.openAddress().catch((error: unknown) =>
        this.showProblem("This workspace cannot be opened", explain(error)),
      ),
    ));
  }

  switchTo(workspace: string): Promise<void> {
    history.pushState(null, "", pathOf(workspace));
    return this.followAddress();
  }

  /** Rejects with a Refusal if the relay will not make one. */
  async createWorkspace(how: "pushState" | "replaceState" = "pushState"): Promise<void> {
    const opened = await this.openNew();
    seed(opened.app.session.doc, "My workspace");
    // Nobody else may write the first content, so the address appears only once that is safe.
    await opened.app.session.kept();
    this.show(opened, how);
  }

  /** Merges an archive into its workspace if this browser can edit that, and else makes a new one. */
  async openArchive(blob: Blob, report: ReportProgress): Promise<void> {
    const archive = await (await exportCode()).unpackArchive(blob, report);
    const home = await this.findHome(archive);
    const opened = home ?? (await this.openNew());
    const { session } = opened.app;
    try {
      if (!home) await session.caughtUp();
      session.checkMerge(archive.doc);
      await session.files.add(archive.files, () => session.merge(archive.doc));
    } catch (error) {
      if (opened !== this.current) close(opened);
      if (!home)
        await session.api
          .deleteWorkspace()
          .finally(() => forget(opened))
          .catch(() => undefined);
      throw error;
    }
    if (opened !== this.current) this.show(opened, "pushState");
    opened.app.feedback.say(
      home ? "Merged the archive." : "Opened the archive as a new workspace.",
    );
  }

  /** Deletes the open workspace from the relay, and then from this browser. */
  async deleteWorkspace(): Promise<void> {
    if (!this.current) return;
    const opened = this.current;
    const { app } = opened;
    await app.session.api.deleteWorkspace();
    app.session.close();
    this.current = undefined;
    this.showProblem(
      "The workspace is deleted",
      "Its links no longer work, and its files are gone.",
    );
    await forget(opened);
    history.replaceState(null, "", "/");
  }

  private async openAddress(): Promise<void> {
    const { pathname, hash } = location;
    const workspace = pathname === "/" ? recentWorkspaces().at(0)?.id : workspaceInPath(pathname);
    if (!workspace && pathname === "/") return this.createWorkspace("replaceState");
    if (!workspace && !pathname.startsWith("/w/")) {
      return this.showProblem("There is no page at this address", "Check it for a typing mistake.");
    }
    if (!workspace) throw new CommandError("This link is cut short or mistyped. Ask for it again.");

    const keyring = this.keyring(workspace);
    const key = keyInHash(hash);
    if (key) keyring.add(key);
    // The key leaves the address bar, so that passing the address on grants nothing.
    history.replaceState(null, "", pathname === "/" ? pathOf(workspace) : pathname);
    if (keyring.isEmpty) {
      throw new CommandError(
        hash
          ? "This link’s key, the part after the #, is cut short or mistyped. Ask for the link again."
          : "This address has no key, and this browser holds none for it. Ask for a link from Share.",
      );
    }
    if (workspace === this.current?.app.session.api.workspace) this.address?.follow();
    else this.show(this.reopen(workspace) ?? (await this.open(workspace)));
  }

  private async findHome(archive: UnpackedArchive): Promise<Opened | undefined> {
    const { isOfWorkspace } = await exportCode();
    const canTake = ({ app: { client, session, workspace } }: Opened): boolean =>
      session.limits.canEdit &&
      !session.status.refusal &&
      (workspace.isReady
        ? isOfWorkspace(archive, client)
        : session.api.workspace === archive.workspace);
    if (this.current && canTake(this.current)) return this.current;

    const isOpen = archive.workspace === this.current?.app.session.api.workspace;
    if (isOpen || this.keyring(archive.workspace).isEmpty) return undefined;
    const opened = await this.open(archive.workspace);
    await opened.app.session.caughtUp().catch(() => undefined);
    if (canTake(opened)) return opened;
    close(opened);
    return undefined;
  }

  private async openNew(token?: string): Promise<Opened> {
    try {
      const { workspace, key } = await requestWorkspace(defaultNetwork, location.origin, token);
      this.keyring(workspace).add(key, "owner");
      return await this.open(workspace);
    } catch (error) {
      if (!(error instanceof Refusal && error.code === "token-needed")) throw error;
      const given = await new Promise<string | undefined>((answer) =>
        this.store.setState({ tokenQuestion: { wasWrong: token !== undefined, answer } }),
      );
      this.store.setState({ tokenQuestion: undefined });
      if (given === undefined) throw error;
      return this.openNew(given);
    }
  }

  private async open(workspace: string): Promise<Opened> {
    const keyring = this.keyring(workspace);
    const device = new IndexedDbStorage(workspace);
    const client = await WorkspaceClient.start(
      { origin: location.origin, workspace, keys: keyring },
      {
        storage: () => device,
        author: this.author.signature,
        onWarning: (message) => app.feedback.showError(message),
      },
    );
    const app: RelayApp = createApp(client, {
      keyring,
      author: this.author,
      preferences: preferencesOf(workspace, browserPreferences),
    });
    const draftPersister = persistDrafts(app, () => client.session.kept());
    void firstInput().then(() => Promise.allSettled([loadDetailsTyped(), loadPasteReader()]));
    return { app, keyring, device, draftPersister };
  }

  /** `how` is for a workspace that the address bar does not name yet. */
  private show(opened: Opened, how?: "pushState" | "replaceState"): void {
    const { workspace, session } = opened.app;
    const id = session.api.workspace;
    this.leave();
    this.current = opened;
    if (how) history[how](null, "", pathOf(id));
    this.address = new Address(opened.app);
    this.address.follow();

    // A link that never worked is not worth coming back to.
    const remember = (): void => {
      if (workspace.isReady) rememberWorkspace({ id, name: workspace.item(ROOT).name });
    };
    remember();
    session.doc.subscribe(({ objects, local }) => {
      if (local) requestPersistentStorage();
      if (objects.has(ROOT)) remember();
    });
    this.store.setState({ screen: { type: "open", app: opened.app } });
  }

  private showProblem(title: string, text: string): void {
    this.leave();
    this.store.setState({ screen: { type: "problem", title, text } });
  }

  private leave(): void {
    const opened = this.current;
    this.current = undefined;
    this.address?.stop();
    if (!opened) return;
    const cancel = opened.app.closing.closeWhenSafe(() => {
      this.closing.delete(opened);
      void opened.draftPersister.then((persister) => persister?.close());
    });
    this.closing.set(opened, cancel);
  }

  /** Takes back a workspace that is still closing, since it may hold text that is nowhere else. */
  private reopen(workspace: string): Opened | undefined {
    for (const [opened, cancel] of this.closing) {
      if (opened.app.session.api.workspace !== workspace) continue;
      cancel();
      this.closing.delete(opened);
      return opened;
    }
    return undefined;
  }

  private keyring(workspace: string): Keyring {
    const keyring = this.keyrings.get(workspace) ?? new Keyring(workspace);
    this.keyrings.set(workspace, keyring);
    return keyring;
  }
}

function close({ app, draftPersister }: Opened): void {
  app.session.close();
  void draftPersister.then((persister) => persister?.close());
}

/** Removes all that this browser holds of a workspace whose session is closed. */
async function forget({ app, keyring, device, draftPersister }: Opened): Promise<void> {
  await app.session.kept();
  await device.wipe().catch(() => undefined);
  await (await draftPersister)?.wipe().catch(() => undefined);
  keyring.forget();
  forgetWorkspace(app.session.api.workspace);
  for (const name of ["view", "width", "dismissed", "agenda", "texts", "changes", "link-kept"])
    app.preferences.write(name, undefined);
}
