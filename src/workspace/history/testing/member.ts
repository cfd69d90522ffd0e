import {
  type ChangeOptions,
  Doc,
  type Id,
  type Metadata,
  ROOT,
  type DocTransaction,
} from "../../../crdt/index.js";
import { add, seed } from "../../commands.js";
import type { NewItem } from "../../item.js";
import { JsonCommands } from "../../json/commands.js";
import { JsonTree } from "../../json/json-tree.js";
import { Workspace } from "../../workspace.js";
import { ChangeDescriber } from "../change-describer.js";

class SignedDoc extends Doc {
  constructor(
    actor: string,
    private readonly sign: () => Metadata,
  ) {
    super({ actor });
  }

  override change<Result>(edit: (tx: DocTransaction) => Result, options?: ChangeOptions): Result {
    return super.change(edit, { ...options, ...this.sign() });
  }
}

/** One person's replica, for one page load. */
export class Member {
  readonly doc: Doc;
  readonly workspace: Workspace;
  readonly describer: ChangeDescriber;
  /** What its clock says. */
  time = 0;

  constructor(
    readonly name: string,
    actor = name,
  ) {
    this.doc = new SignedDoc(actor, () => ({ author: name, authorId: name, time: this.time }));
    this.workspace = new Workspace(this.doc);
    this.describer = new ChangeDescriber(this.workspace, name);
  }

  pull(other: Member): void {
    this.doc.apply(other.doc.changesSince(this.doc.version()));
  }

  /** Types at the end of a name or a note, which it starts if there is none. */
  type(item: Id, key: string, text: string): void {
    const old = this.doc.value(item, key);
    this.workspace.change("typing", (tx) => {
      if (typeof old === "string") tx.splice(item, key, old.length, 0, text);
      else tx.put(item, key, text);
    });
  }

  json(item: Id): JsonCommands {
    return new JsonCommands(this.workspace, new JsonTree(this.doc, item));
  }
}

export function sync(...members: Member[]): void {
  for (const member of members) for (const other of members) member.pull(other);
}

/** Members who share these items, and the items' IDs by name. */
export function team(names: string[], items: NewItem[]): [Member[], Record<string, Id>] {
  const members = names.map((name) => new Member(name));
  const [{ doc, workspace }] = members;
  seed(doc, "Team");
  add(workspace, items, { parent: ROOT });
  sync(...members);
  const ids = workspace.subtree(ROOT).map((id) => [workspace.nameOf(id), id] as const);
  return [members, Object.fromEntries(ids)];
}

export function file(name: string, digit = "0"): NewItem & { kind: "file" } {
  return { kind: "file", name, content: `${digit.repeat(64)} 1` };
}
