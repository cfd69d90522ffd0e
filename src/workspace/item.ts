import type { Doc, Id, Json } from "../crdt/index.js";
import { isDay } from "./tasks/days.js";

export type { Id };

/** "unknown" is whatever another program has put among the children. It is kept, and can be moved. */
export type Kind = "folder" | "file" | "list" | "task" | "json" | "unknown";

/** Where a file's bytes are. It is one value in the document, so two versions can never mix. */
export interface FileContent {
  readonly hash: string;
  readonly size: number;
  readonly type: string;
}

/** One item as it is now. It is a value: a change to the item gives a new one. */
export interface Item {
  readonly id: Id;
  readonly kind: Kind;
  /** The name to show: `text`, or "Untitled" if that is empty. */
  readonly name: string;
  /** Its name as it is stored, which is what an editor shows. */
  readonly text: string;
  readonly done: boolean;
  /** The day on which a task is due, as `2027-01-04`. */
  readonly due: string | undefined;
  /** The name of the person whose task it is. */
  readonly assignee: string | undefined;
  /** Free text under a task's or a list's name. Empty if it has none. */
  readonly note: string;
  readonly content: FileContent | undefined;
  /** When a file's bytes were last changed, in whole milliseconds since 1970. */
  readonly modified: number | undefined;
  /** Whether a file can be run as a program. */
  readonly executable: boolean;
  /** The list of its children, if it can have any. */
  readonly childList: Id | undefined;
  /**
   * Whether it was deleted for good. False for a file of which someone saved a version concurrently.
   */
  readonly isErased: boolean;
}

/** An item as JSON, ready to be inserted. */
export type NewItem =
  | { kind: "folder"; name: string; children: NewItem[] }
  | { kind: "list"; name: string; note?: string; children: NewItem[] }
  | {
      kind: "task";
      name: string;
      done: boolean;
      note?: string;
      due?: string;
      assignee?: string;
      children: NewItem[];
    }
  | { kind: "file"; name: string; content: string; modified?: number; executable?: boolean }
  | { kind: "json"; name: string; value: Json };

const KINDS: readonly Kind[] = ["folder", "file", "list", "task", "json"];
const CONTAINERS: readonly Kind[] = ["folder", "list", "task"];

/** Kinds never change, so a parent that is valid at the time of a move is valid after any merge. */
export function canHold(parent: Item, kind: Kind): boolean {
  if (!parent.childList) return false;
  return kind === "unknown" || (parent.kind === "folder") !== (kind === "task");
}

export function formatContent({ hash, size, type }: FileContent): string {
  return `${hash} ${size} ${type}`.trimEnd();
}

export function parseContent(value: Json | undefined): FileContent | undefined {
  const match = typeof value === "string" && /^([0-9a-f]{64}) (\d{1,15})(?: (.*))?$/.exec(value);
  return match ? { hash: match[1], size: Number(match[2]), type: match.at(3) ?? "" } : undefined;
}

/** Whether a value is a whole number of milliseconds that a `Date` can hold. */
export function isTime(value: unknown): value is number {
  return Number.isInteger(value) && !Number.isNaN(new Date(Number(value)).getTime());
}

/** Reads an element as an item, whatever shape it has. `kind` overrides the one that it states. */
export function readItem(doc: Doc, id: Id, kind?: Kind): Item {
  const isMap = doc.has(id) && doc.typeOf(id) === "map";
  const field = (key: string, type: "scalar" | "list"): Id | undefined => {
    const element = isMap ? doc.get(id, key) : undefined;
    return element && doc.typeOf(element) === type ? element : undefined;
  };
  const scalar = (key: string): Json | undefined => {
    const element = field(key, "scalar");
    return element && doc.toJSON(element);
  };

  const [stated, name, note] = [scalar("kind"), scalar("name"), scalar("note")];
  kind ??= KINDS.find((known) => known === stated) ?? "unknown";
  const content = kind === "file" ? parseContent(scalar("content")) : undefined;
  const text = typeof name === "string" ? name : "";
  const [due, assignee] = kind === "task" ? [scalar("due"), scalar("assignee")] : [];
  const [modified, executable] = kind === "file" ? [scalar("modified"), scalar("executable")] : [];
  return {
    id,
    kind,
    name: text || "Untitled",
    text,
    done: kind === "task" && scalar("done") === true,
    due: isDay(due) ? due : undefined,
    assignee: typeof assignee === "string" && assignee.trim() !== "" ? assignee : undefined,
    note: typeof note === "string" ? note : "",
    content,
    modified: isTime(modified) ? modified : undefined,
    executable: executable === true,
    childList: CONTAINERS.includes(kind) ? field("children", "list") : undefined,
    isErased: scalar("erased") === true && !content,
  };
}
