import * as v from "valibot";
import { CommandError } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { writeText } from "../../workspace/text/write-text.js";
import { addLine } from "../../workspace/text/lines.js";
import { textOf } from "../../workspace/text/text-buffer.js";
import { restore } from "../../workspace/trash.js";
import type { App } from "../app.js";
import { bothTexts } from "./fields.js";

const NAME = "texts";
const KeptText = v.object({
  item: v.custom<Id>((id) => typeof id === "string"),
  /** "adding" is what stands in a list's "Add a task". "subtask" is a new task that was refused. */
  key: v.picklist(["name", "note", "subtask", "adding"]),
  text: v.string(),
});
const Stored = v.record(v.string(), KeptText);
export type KeptText = v.InferOutput<typeof KeptText>;

export interface KeptTextsState {
  readonly texts: Readonly<Partial<Record<string, KeptText>>>;
  /** False if the browser would not store them. */
  readonly areStored: boolean;
}

/** Typed text that is not in the document. It is stored with each key, and outlasts the page. */
export class KeptTexts {
  constructor(private readonly app: Pick<App, "store" | "workspace" | "memory" | "feedback">) {}

  load(): void {
    this.app.store.setState({ kept: { texts: this.read(), areStored: true } });
  }

  /** What stands in a list's "Add a task". */
  addingTo(list: Id): string {
    return this.app.store.getState().kept.texts[list]?.text ?? "";
  }

  setAdding(list: Id, text: string): void {
    this.set(list, text === "" ? undefined : { item: list, key: "adding", text });
  }

  /** The names of those that wait for the user to say what is to become of them. */
  get undecided(): string[] {
    const { texts } = this.app.store.getState().kept;
    return Object.keys(texts).filter((name) => texts[name]?.key !== "adding");
  }

  /** Returns the name that it is kept under. */
  keep(text: KeptText, name = `${this.app.workspace.doc.actor} ${Date.now()}`): string {
    this.set(name, text);
    return name;
  }

  forget(name: string): void {
    this.set(name, undefined);
  }

  /** Shows a text beside what the document has, for the user to keep either or both. */
  review(name: string): void {
    const { store, workspace, feedback } = this.app;
    const kept = store.getState().kept.texts[name];
    if (!kept) return;
    const { item, key, text: mine } = kept;
    const field = key === "name" || key === "note" ? key : undefined;
    const theirs = field && textOf(workspace.item(item), field);
    const write = (text: string): void =>
      feedback.attempt(() => {
        if (!workspace.doc.has(item) || workspace.item(item).isErased) throw new CommandError(GONE);
        restore(workspace, item);
        if (!field) addLine(workspace, text, { parent: item });
        else workspace.change("typing", (tx) => writeText(workspace, tx, item, field, text));
        this.forget(name);
      });
    store.setState({
      question: {
        type: "clash",
        mine,
        theirs,
        both: theirs ? bothTexts(theirs, mine, key === "note" ? "\n" : " ") : undefined,
        keep: write,
        discard: () => this.forget(name),
      },
    });
  }

  private set(name: string, text: KeptText | undefined): void {
    const { store, memory } = this.app;
    const changed = (texts: KeptTextsState["texts"]): KeptTextsState["texts"] =>
      Object.fromEntries(Object.entries({ ...texts, [name]: text }).filter(([, each]) => each));
    // Another tab may have stored texts of its own.
    const stored = changed(this.read());
    memory.write(NAME, Object.keys(stored).length > 0 ? stored : undefined);
    const { kept } = store.getState();
    const texts = changed(kept.texts);
    const areStored = text
      ? this.read()[name]?.text === text.text
      : kept.areStored || Object.keys(texts).length === 0;
    store.setState({ kept: { texts, areStored } });
  }

  private read(): KeptTextsState["texts"] {
    return this.app.memory.read(NAME, Stored) ?? {};
  }
}

const GONE = "That item is gone for good. Copy your text from here, and then discard it.";
