import type { TextPosition, DocTransaction } from "../../crdt/index.js";
import type { Id, Item } from "../item.js";
import type { Workspace } from "../workspace.js";
import { difference, type TextEdit, withEdit } from "./difference.js";

export type TextKey = "name" | "note";

/** In place of an offset: a character that was typed here and is not in the document yet. */
const TYPED = -1;
/** In place of an offset: a character that still shows here, though someone has deleted it. */
const GONE = -2;

/** The string in the document, as it was last read. */
interface Stored {
  readonly item?: Item;
  readonly element?: Id;
  readonly text: string;
  /** One for each code unit, by which it is found again after others' edits. */
  readonly positions: readonly TextPosition[];
}

interface Merged {
  readonly text: string;
  /** What turns the stored string into `text`, when applied in order. */
  readonly edits: readonly TextEdit[];
  /** For each code unit that shows, its offset in `text`, or GONE. */
  readonly offsets: readonly number[];
}

export function textOf(item: Item, key: TextKey): string {
  return key === "name" ? item.text : item.note;
}

/**
 * A name or a note while it is typed in. What shows may be ahead of the document, by keystrokes that
 * wait to be written, and behind it, by others' edits that wait for a composition to end. Each
 * character that shows is tied to the document's own, so neither side's edits can hit the wrong one.
 */
export class TextBuffer {
  text: string;
  /** Someone replaced the whole string, and changed the words being edited. Nothing is written then. */
  hasClash = false;
  /** Whether the document has changed since `catchUp`. */
  isBehind = false;
  private stored: Stored;
  /** For each code unit of `text`, its offset in the stored string, or TYPED or GONE. */
  private origins: number[];
  /** The offsets in the stored string of what has been deleted here. */
  private deletedHere = new Set<number>();

  /** `id` is undefined for a task that is yet to be made. */
  constructor(
    private readonly workspace: Workspace,
    public id: Id | undefined,
    readonly key: TextKey,
  ) {
    this.stored = this.read();
    this.text = this.stored.text;
    this.origins = upTo(this.text.length);
  }

  get hasUnwritten(): boolean {
    if (!this.id) return this.text.trim() !== "";
    return this.hasClash || this.deletedHere.size > 0 || this.origins.includes(TYPED);
  }

  edit(edit: TextEdit): void {
    const { origins } = this;
    const end = edit.start + edit.deleteCount;
    for (const origin of origins.slice(edit.start, end))
      if (origin >= 0) this.deletedHere.add(origin);
    const typed = new Array<number>(edit.text.length).fill(TYPED);
    this.origins = origins.slice(0, edit.start).concat(typed, origins.slice(end));
    this.text = withEdit(this.text, edit);
  }

  /** To be called when the document has changed. What shows stays as it is until `catchUp`. */
  follow(): void {
    if (!this.id || this.hasClash || this.workspace.item(this.id) === this.stored.item) return;
    const now = this.read();
    const moved =
      now.element === this.stored.element ? this.traceSplices(now) : this.traceText(now);
    if (!moved) return void (this.hasClash = true);
    this.origins = this.origins.map((origin) => (origin < 0 ? origin : moved(origin)));
    this.deletedHere = new Set(
      [...this.deletedHere].map(moved).filter((offset) => offset !== GONE),
    );
    this.stored = now;
    this.isBehind = true;
  }

  /** The characters that others have deleted and that still show, and the offset of the first. */
  deletedByOthers(): { start: number; text: string } | undefined {
    const gone = upTo(this.text.length).filter((at) => this.origins[at] === GONE);
    return gone.length > 0
      ? { start: gone[0], text: gone.map((at) => this.text[at]).join("") }
      : undefined;
  }

  /** Applies others' edits to `text`. Returns where a selection from `start` to `end` now is. */
  catchUp(start: number, end: number): [start: number, end: number] {
    this.isBehind = false;
    if (this.hasClash) return [start, end];
    const { text, offsets } = this.merge();
    const typed = new Set(offsets.filter((_, at) => this.origins[at] === TYPED));
    const kept = upTo(this.stored.text.length).filter((offset) => !this.deletedHere.has(offset));
    let next = 0;
    this.origins = upTo(text.length).map((offset) => (typed.has(offset) ? TYPED : kept[next++]));
    this.text = text;
    // A caret keeps to the character before it, and a range to those at its ends.
    const newEnd = gapAfter(offsets, end);
    return [offsets.slice(start, end).find((offset) => offset >= 0) ?? newEnd, newEnd];
  }

  /** Writes what was typed, as one change. `create` makes the task if there is none yet. */
  write(label: string, joins: boolean, create: (tx: DocTransaction, name: string) => Id): void {
    const { workspace, id, key } = this;
    const { text, edits, offsets } = this.merge();
    const put = (tx: DocTransaction): Id => {
      if (!id) return create(tx, text);
      if (!workspace.splices || !this.stored.element) tx.put(id, key, text);
      else for (const edit of edits) tx.splice(id, key, edit.start, edit.deleteCount, edit.text);
      return id;
    };
    this.id = workspace.change(label, put, { joins });
    this.stored = this.read();
    this.origins = [...offsets];
    this.deletedHere.clear();
  }

  /**
   * The position nearest to an offset in `text` that is in the document, so that other replicas can
   * find it.
   */
  positionAt(offset: number): TextPosition | undefined {
    const { element } = this.stored;
    if (!element || this.hasClash) return undefined;
    return this.workspace.doc.textPosition(element, gapAfter(this.origins, offset));
  }

  /** Where an offset in the document's string is in what shows. */
  shownOffset(offset: number): number {
    return this.origins.findLastIndex((origin) => origin >= 0 && origin < offset) + 1;
  }

  private read(): Stored {
    const { workspace, id, key } = this;
    const { doc } = workspace;
    const item = id && workspace.item(id);
    const element = id && doc.get(id, key);
    if (!item || !element || typeof doc.value(item.id, key) !== "string")
      return { item, text: "", positions: [] };
    const text = textOf(item, key);
    const positions = upTo(text.length).map((at) => doc.textPosition(element, at, "after"));
    return { item, element, text, positions };
  }

  private traceSplices(now: Stored): (offset: number) => number {
    const offsets = new Map(now.positions.map((position, offset) => [position, offset]));
    return (offset) => offsets.get(this.stored.positions[offset]) ?? GONE;
  }

  /** A new string shares no characters with the old, so they are compared. Undefined for a clash. */
  private traceText(now: Stored): ((offset: number) => number) | undefined {
    const { start, deleteCount, text } = difference(this.stored.text, now.text);
    const end = start + deleteCount;
    let shift = 0;
    for (const mine of this.merge().edits) {
      const from = mine.start - shift;
      if (from < end && from + mine.deleteCount > start) return undefined;
      shift += mine.text.length - mine.deleteCount;
    }
    return (offset) => {
      if (offset < start) return offset;
      return offset < end ? GONE : offset + text.length - deleteCount;
    };
  }

  /**
   * The stored offset, from `from` on, of the first character that the typing at `at` replaced.
   * `from` if it replaced none.
   */
  private firstDeletedHere(from: number, at: number): number {
    const end = this.origins.slice(at).find((origin) => origin >= 0) ?? this.stored.text.length;
    for (let offset = from; offset < end; offset++) if (this.deletedHere.has(offset)) return offset;
    return from;
  }

  /**
   * Both sides' edits together. What is typed takes the place of what it has replaced, or else goes
   * directly after the character that it follows here.
   */
  private merge(): Merged {
    const stored = this.stored.text;
    const edits: { start: number; deleteCount: number; text: string }[] = [];
    let [text, next] = ["", 0];
    const editHere = (): (typeof edits)[number] => {
      const last = edits.at(-1);
      if (last && last.start + last.text.length === text.length) return last;
      return edits[edits.push({ start: text.length, deleteCount: 0, text: "" }) - 1];
    };
    const copyUpTo = (end: number): void => {
      for (; next < end; next++) {
        if (this.deletedHere.has(next)) editHere().deleteCount++;
        else text += stored[next];
      }
    };
    const offsets = this.origins.map((origin, at) => {
      if (origin === GONE) return GONE;
      if (origin === TYPED) {
        if (this.origins[at - 1] !== TYPED) copyUpTo(this.firstDeletedHere(next, at));
        editHere().text += this.text[at];
        text += this.text[at];
      } else copyUpTo(origin + 1);
      return text.length - 1;
    });
    copyUpTo(stored.length);
    return { text, edits, offsets };
  }
}

/** The offset just after the last of the first `count` characters that has one. */
function gapAfter(offsets: readonly number[], count: number): number {
  return (offsets.slice(0, count).findLast((offset) => offset >= 0) ?? -1) + 1;
}

function upTo(length: number): number[] {
  return Array.from({ length }, (_, at) => at);
}
