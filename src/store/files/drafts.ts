import type { TextForm } from "../../workspace/formats/text.js";
import type { Id } from "../../workspace/item.js";
import type { SliceStore } from "../slice.js";

export const DRAFT_DATABASE = "regraft-drafts";

/** A text file that is being edited. */
export interface Draft {
  /** Tells it from other drafts, which can be of the same file if they were begun in other tabs. */
  readonly key: string;
  readonly file: Id;
  readonly text: string;
  /** The text as it was opened, or last saved. */
  readonly saved: string;
  readonly form: TextForm;
  /** The hashes of the versions that the file had then. Any other has arrived since. */
  readonly seen: readonly string[];
}

/** Whether the device's copy of the drafts is up to date, is being written, or cannot be written. */
export type DraftStorage = "kept" | "keeping" | "unsafe";

export interface DraftsState {
  /** By key. A file's editor shows the first that the file has. */
  readonly drafts: ReadonlyMap<string, Draft>;
  /** The key of the draft whose editor is on screen. */
  readonly shownDraft?: string;
  /** It is "unsafe" until a DraftPersister says otherwise. */
  readonly draftStorage: DraftStorage;
}

export function unsavedDrafts({ drafts }: DraftsState): Draft[] {
  return [...drafts.values()].filter(({ text, saved }) => text !== saved);
}

/** The one that a file's editor shows. */
export function draftOf({ drafts }: DraftsState, file: Id): Draft | undefined {
  return [...drafts.values()].find((draft) => draft.file === file);
}

/** Where the text typed in files' editors is. Closing the page may lose it if "keeping" or "unsafe". */
export function textSafety(state: DraftsState): "saved" | DraftStorage {
  const { draftStorage } = state;
  return unsavedDrafts(state).length > 0 || draftStorage === "keeping" ? draftStorage : "saved";
}

/** Text is kept here and not in its editor, so that it stays wherever the user or the file goes. */
export class Drafts {
  constructor(private readonly store: SliceStore<DraftsState>) {
    store.setState({ drafts: new Map(), draftStorage: "unsafe" });
  }

  get unsaved(): Draft[] {
    return unsavedDrafts(this.store.getState());
  }

  get(key: string): Draft | undefined {
    return this.store.getState().drafts.get(key);
  }

  /** Returns the function that unsubscribes. */
  subscribe(listener: () => void): () => void {
    return this.store.subscribe((state, before) => state.drafts !== before.drafts && listener());
  }

  setStorage(draftStorage: DraftStorage): void {
    this.store.setState({ draftStorage });
  }

  open(draft: Draft): void {
    this.store.setState(({ drafts }) => ({ drafts: new Map(drafts).set(draft.key, draft) }));
  }

  /** Makes it the one that its file's editor shows. */
  prefer(draft: Draft): void {
    this.store.setState(({ drafts }) => ({ drafts: new Map([[draft.key, draft], ...drafts]) }));
  }

  update(key: string, changes: Partial<Draft>): void {
    const draft = this.get(key);
    if (draft) this.open({ ...draft, ...changes });
  }

  close(key: string): void {
    const drafts = new Map(this.store.getState().drafts);
    if (drafts.delete(key)) this.store.setState({ drafts });
  }

  closeIfSaved(key: string): void {
    const draft = this.get(key);
    if (draft?.text === draft?.saved) this.close(key);
  }

  /** Notes that a draft's editor is on screen. Returns the function to call when it has gone. */
  show(key: string): () => void {
    this.store.setState({ shownDraft: key });
    return () => {
      this.store.setState({ shownDraft: undefined });
      // An editor that is only being mounted again is back by then.
      queueMicrotask(() => {
        if (this.store.getState().shownDraft !== key) this.closeIfSaved(key);
      });
    };
  }
}

export function newDraftKey(): string {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}
