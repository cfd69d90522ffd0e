import { createStore } from "zustand/vanilla";
import type { TextForm } from "../../workspace/formats/text.js";
import type { Id } from "../../workspace/item.js";

/** A text file that is being edited. */
export interface Draft {
  readonly file: Id;
  readonly text: string;
  /** The text as it was opened, or last saved. */
  readonly saved: string;
  readonly form: TextForm;
  /** The hashes of the versions that the file had then. Any other has arrived since. */
  readonly seen: readonly string[];
}

interface DraftsState {
  readonly drafts: ReadonlyMap<Id, Draft>;
  /** The file whose editor is on screen. */
  readonly shown: Id | undefined;
}

/** Text is kept here and not in its editor, so that it stays wherever the user or the file goes. */
export class Drafts {
  readonly store = createStore<DraftsState>(() => ({ drafts: new Map(), shown: undefined }));

  get unsaved(): Draft[] {
    return [...this.store.getState().drafts.values()].filter(({ text, saved }) => text !== saved);
  }

  get(file: Id): Draft | undefined {
    return this.store.getState().drafts.get(file);
  }

  open(draft: Draft): void {
    this.store.setState(({ drafts }) => ({ drafts: new Map(drafts).set(draft.file, draft) }));
  }

  update(file: Id, changes: Partial<Draft>): void {
    const draft = this.get(file);
    if (draft) this.open({ ...draft, ...changes });
  }

  close(file: Id): void {
    const drafts = new Map(this.store.getState().drafts);
    if (drafts.delete(file)) this.store.setState({ drafts });
  }

  closeIfSaved(file: Id): void {
    const draft = this.get(file);
    if (draft?.text === draft?.saved) this.close(file);
  }

  /** Notes that a file's editor is on screen. Returns the function to call when it has gone. */
  show(file: Id): () => void {
    this.store.setState({ shown: file });
    return () => {
      this.store.setState({ shown: undefined });
      // An editor that is only being mounted again is back by then.
      queueMicrotask(() => {
        if (this.store.getState().shown !== file) this.closeIfSaved(file);
      });
    };
  }
}
