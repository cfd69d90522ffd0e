import * as v from "valibot";
import { CommandError } from "../../workspace/command-error.js";
import type { Id } from "../../workspace/item.js";
import { addLine } from "../../workspace/text/lines.js";
import { textOf } from "../../workspace/text/text-buffer.js";
import { joinTexts, writeText } from "../../workspace/text/write-text.js";
import { restore } from "../../workspace/trash.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Feedback } from "../shell/feedback.js";
import type { PreferenceStorage } from "../shell/preference-storage.js";
import type { SliceStore } from "../slice.js";

const NAME = "texts";
const KeptText = v.object({
  item: v.custom<Id>((id) => typeof id === "string"),
  /** "adding" is what stands in a list's "Add a task". "subtask" is a new task that was refused. */
  key: v.picklist(["name", "note", "subtask", "adding"]),
  text: v.string(),
});
const Stored = v.record(v.string(), KeptText);
export type KeptText = v.InferOutput<typeof KeptText>;

type Texts = Readonly<Partial<Record<string, KeptText>>>;

export interface KeptTextsState {
  /** `areStored` is false if the browser would not store them. */
  readonly kept: { readonly texts: Texts; readonly areStored: boolean };
}

/** What stands in a list's "Add a task". */
export function addingTo({ kept }: KeptTextsState, list: Id): string {
  return kept.texts[list]?.text ?? "";
}

/** The names of those that wait for the user to keep or discard them. */
export function undecidedTexts({ kept: { texts } }: KeptTextsState): string[] {
  return Object.keys(texts).filter((name) => texts[name]?.key !== "adding");
}

/** Typed text that is not in the document. It is stored with each key, and outlasts the page. */
export class KeptTexts {
  constructor(
    private readonly store: SliceStore<KeptTextsState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly preferences: PreferenceStorage,
  ) {
    store.setState({ kept: { texts: this.read(), areStored: true } });
  }

  setAdding(list: Id, text: string): void {
    this.set(list, text === "" ? undefined : { item: list, key: "adding", text });
  }

  /** Returns the name that it is kept under. */
  keep(text: KeptText, name = `${this.workspace.doc.actor} ${Date.now()}`): string {
    this.set(name, text);
    return name;
  }

  forget(name: string): void {
    this.set(name, undefined);
  }

  /** Shows a text beside what the document has, for the user to keep either or both. */
  review(name: string): void {
    const { store, workspace, feedback } = this;
    const kept = store.getState().kept.texts[name];
    if (!kept) return;
    const { item, key, text: mine } = kept;
    const field = key === "name" || key === "note" ? key : undefined;
    const theirs = field && textOf(workspace.item(item), field);
    const keep = (text: string): void =>
      feedback.attempt(() => {
        if (!workspace.doc.has(item) || workspace.item(item).isErased) throw new CommandError(GONE);
        restore(workspace, item);
        if (!field) addLine(workspace, text, { parent: item });
        else workspace.change("typing", (tx) => writeText(workspace, tx, item, field, text));
        this.forget(name);
      });
    const both = theirs ? joinTexts([theirs, mine], key === "note" ? "\n" : " ") : undefined;
    const discard = (): void => this.forget(name);
    feedback.ask({ type: "clash", mine, theirs, both, keep, discard });
  }

  private set(name: string, text: KeptText | undefined): void {
    const changed = (texts: Texts): Texts =>
      Object.fromEntries(Object.entries({ ...texts, [name]: text }).filter(([, each]) => each));
    // Another tab may have stored texts of its own.
    const stored = changed(this.read());
    this.preferences.write(NAME, Object.keys(stored).length > 0 ? stored : undefined);
    const { kept } = this.store.getState();
    const texts = changed(kept.texts);
    const areStored = text
      ? this.read()[name]?.text === text.text
      : kept.areStored || Object.keys(texts).length === 0;
    this.store.setState({ kept: { texts, areStored } });
  }

  private read(): Texts {
    return this.preferences.read(NAME, Stored) ?? {};
  }
}

const GONE = "That item is gone for good. Copy your text from here, and then discard it.";
