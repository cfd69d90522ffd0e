import {
  add,
  MAX_NAME_LENGTH,
  newTask,
  type Place,
  remove,
  setDone,
} from "../workspace/commands.js";
import type { Id, NewItem } from "../workspace/item.js";
import { tasksFromLines } from "../workspace/pasted-lines.js";
import { inSameParent } from "../workspace/places.js";
import { restore } from "../workspace/trash.js";
import type { App } from "./app.js";
import { plural } from "./feedback.js";
import { type Field, nameField, noteField } from "./fields.js";
import { after, locateStep, type Step } from "./rows/drop-target.js";
import { DRAFT, type Outline } from "./rows/outline.js";

type Parts = "store" | "workspace" | "feedback" | "navigation" | "selecting" | "typing" | "moving";

/**
 * Typing a list, line after line. A new task is a draft row until it has a name, so that nobody
 * else sees a blank one, and one that is left blank leaves nothing in the history.
 */
export class Outliner {
  /** The task that was made last, or that the draft came from. */
  private latest: Id | undefined;

  constructor(private readonly app: Pick<App, Parts>) {}

  private get outline(): Outline {
    return this.app.store.getState().outlines.pane;
  }

  /** Adds a task at the end of the open list. False if it was refused. */
  append(name: string): boolean {
    return this.insert([newTask(name)], { parent: this.outline.root }, false);
  }

  /** Starts a task on the line below this one, which is inside it if others are there. */
  draftAfter(id: Id): void {
    this.latest = id;
    this.draftAt(this.below(id));
  }

  draftInside(parent: Id): void {
    this.latest = parent;
    this.draftAt({ parent });
  }

  /** What Enter does in a task's field. On a blank line it steps out, and at the top it stops. */
  enter(): void {
    const { store, typing } = this.app;
    const { entry } = store.getState();
    if (!entry) return;
    const isBlank = entry.field.row() === DRAFT && entry.text.trim() === "";
    if (isBlank && this.step("out")) return;
    if (entry.field.row() !== DRAFT) this.latest = entry.field.row();
    if (!typing.finish(true) || !this.latest) return;
    if (entry.continues && !isBlank) this.draftAfter(this.latest);
    else this.app.navigation.summon({ side: "pane", id: this.latest });
  }

  /** Saves the name that is being typed, and starts on that task's note. */
  goOnToNote(): void {
    const { store, workspace, typing } = this.app;
    const row = store.getState().entry?.field.row();
    if (row !== DRAFT) this.latest = row;
    if (typing.finish(true) && this.latest) typing.start("pane", noteField(workspace, this.latest));
  }

  /** Moves the line that is being typed. False if it cannot go that way. */
  step(step: Step): boolean {
    const id = this.app.store.getState().entry?.field.row();
    const place = id && locateStep(this.outline, step, id);
    if (!place) return false;
    if (id === DRAFT) this.outline.draft = place;
    else this.app.moving.step({ side: "pane", id }, step);
    this.app.navigation.summon({ side: "pane", id }, false);
    return true;
  }

  /** Goes on typing on the line above or below. */
  typeOnNext(offset: -1 | 1): void {
    const { store, typing } = this.app;
    const index = this.outline.indexOf(store.getState().entry?.field.row() ?? DRAFT);
    const next = index === undefined ? undefined : this.outline.rowAt(index + offset);
    if (next && typing.finish(true)) this.typeOn(next.id);
  }

  /** What Backspace does on an empty line. A task that holds more than its name stays. */
  dropLine(): void {
    const { store, workspace, feedback, typing, navigation } = this.app;
    const id = store.getState().entry?.field.row() ?? DRAFT;
    if (id !== DRAFT && (workspace.childCount(id) > 0 || workspace.item(id).note !== "")) return;
    const previous = this.outline.rowAt((this.outline.indexOf(id) ?? 0) - 1);
    typing.cancel();
    if (id !== DRAFT) feedback.attempt(() => remove(workspace, id));
    if (previous) this.typeOn(previous.id);
    else navigation.enterPane();
  }

  tickLine(): void {
    const id = this.app.store.getState().entry?.field.row();
    if (id && id !== DRAFT) this.toggleDone([id]);
  }

  /** Adds a task for each line, below the row or else at the end. */
  paste(text: string, row?: Id): void {
    const { store, typing } = this.app;
    const isBlank = row === DRAFT && store.getState().entry?.text.trim() === "";
    const draft = isBlank ? this.draftPlace() : undefined;
    if (!typing.finish(true)) return;
    const above = row === DRAFT ? this.latest : row;
    const tasks = this.app.feedback.attempt(() => tasksFromLines(text)) ?? [];
    const place = draft ?? (above ? this.below(above) : { parent: this.outline.root });
    if (tasks.length > 0 && this.insert(tasks, place, row !== undefined)) {
      this.app.feedback.announce(`Added ${plural(tasks.length, "task")}.`);
    }
  }

  toggleDone(ids: readonly Id[]): void {
    const { workspace, feedback } = this.app;
    const done = ids.some((id) => !workspace.item(id).done);
    feedback.attempt(() => setDone(workspace, ids, done));
  }

  dropDraft(): void {
    if (!this.outline.draft) return;
    this.outline.draft = undefined;
    const { store, selecting } = this.app;
    if (store.getState().selections.pane.cursor === DRAFT)
      selecting.select("pane", this.latest ? [this.latest] : []);
    selecting.prune();
    store.setState(({ revision }) => ({ revision: revision + 1 }));
  }

  /** To be called with every change to the document, which may have taken the draft's place away. */
  follow(): void {
    if (this.outline.draft) this.outline.draft = this.draftPlace();
  }

  private typeOn(id: Id): void {
    this.app.typing.start("pane", { ...nameField(this.app.workspace, id), selected: 0 }, true);
  }

  private draftPlace(): Place {
    const { workspace } = this.app;
    const { root, draft } = this.outline;
    if (!draft || !workspace.pathTo(draft.parent).includes(root)) return { parent: root };
    return inSameParent(workspace, draft);
  }

  private draftAt(place: Place): void {
    const { workspace, typing } = this.app;
    if (!typing.finish(true)) return;
    const field: Field = {
      label: "New task",
      maxLength: MAX_NAME_LENGTH,
      row: () => DRAFT,
      read: () => "",
      write: (text) => {
        if (text.trim() === "") return;
        // Saving into a list that someone has just deleted is a wish to have it back.
        restore(workspace, this.outline.root);
        [this.latest] = add(workspace, [newTask(text.trim())], this.draftPlace());
      },
    };
    this.outline.draft = place;
    typing.start("pane", field, true);
  }

  private below(id: Id): Place {
    const { outline } = this;
    const row = outline.rowOf(id);
    if (!row) return { parent: outline.root };
    return outline.rowsUnder(id) > 0
      ? { parent: id, before: outline.childAt(id, 0) }
      : after(outline, row);
  }

  private insert(tasks: readonly NewItem[], place: Place, takesFocus: boolean): boolean {
    const { workspace, feedback, navigation } = this.app;
    const id = feedback.attempt(() => add(workspace, tasks, place))?.at(-1);
    if (id) navigation.summon({ side: "pane", id }, takesFocus);
    return id !== undefined;
  }
}
