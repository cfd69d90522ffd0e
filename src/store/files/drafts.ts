import { createStore } from "zustand/vanilla";
import type { TextForm } from "../../workspace/formats/text.js";
import type { Id } from "../../workspace/item.js";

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

interface DraftsState {
  /** By key. A file's editor shows the first that the file has. */
  readonly drafts: ReadonlyMap<string, Draft>;
  /** The key of the draft whose editor is on screen. */
  readonly shown: string | undefined;
  /** It is "unsafe" until a DraftKeeper says otherwise. */
  readonly storage: DraftStorage;
}

/** Text is kept here and not in its editor, so that it stays wherever the user or the file goes. */
export class Drafts {
  readonly store = createStore<DraftsState>(() => ({
    drafts: new Map(),
    shown: undefined,
    storage: "unsafe",
  }));

  get unsaved(): Draft[] {
    return this.all.filter(({ text, saved }) => text !== saved);
  }

  get(key: string): Draft | undefined {
    return this.store.getState().drafts.get(key);
  }

  /** The one that the file's editor shows. */
  of(file: Id): Draft | undefined {
    return this.all.find((draft) => draft.file === file);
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
    this.store.setState({ shown: key });
    return () => {
      this.store.setState({ shown: undefined });
      // An editor that is only being mounted again is back by then.
      queueMicrotask(() => {
        if (this.store.getState().shown !== key) this.closeIfSaved(key);
      });
    };
  }

  private get all(): Draft[] {
    return [...this.store.getState().drafts.values()];
  }
}

export function newDraftKey(): string {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}
