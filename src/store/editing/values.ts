import type { Json } from "../../crdt/index.js";
import { CommandError } from "../../workspace/command-error.js";
import type { Id } from "../../workspace/item.js";
import { JsonCommands } from "../../workspace/json/commands.js";
import { JsonTree } from "../../workspace/json/json-tree.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Feedback } from "../shell/feedback.js";
import { after, type DropEffect, type Landing } from "../tree/drop-target.js";
import type { Rows } from "../tree/rows.js";
import type { Selecting } from "../tree/selecting.js";
import type { Typing } from "./typing.js";

/** Editing the values of the JSON item that is open. */
export class Values {
  private parse: (text: string) => Json = (text) => text;

  constructor(
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly rows: Rows,
    private readonly selecting: Selecting,
    private readonly typing: Typing,
  ) {}

  get tree(): JsonTree {
    const { hierarchy, root } = this.rows.on("pane");
    return hierarchy instanceof JsonTree ? hierarchy : new JsonTree(hierarchy.doc, root);
  }

  private get commands(): JsonCommands {
    return new JsonCommands(this.workspace, this.tree);
  }

  /** The JSON pane brings the parser for typed values, which keeps that out of the first load. */
  parseWith(parse: (text: string) => Json): void {
    this.parse = parse;
  }

  /** Adds a value inside a map or a list, or after a scalar, and starts on its key or its text. */
  add(value: Json, at: Id | undefined): void {
    this.typing.finish();
    const { tree, commands } = this;
    const outline = this.rows.on("pane");
    const row = (at && outline.rowOf(at)) ?? outline.rowAt(0);
    if (!row) return;
    const place = tree.canHold(row.id) ? { parent: row.id } : after(outline, row);
    const keys =
      tree.typeOf(place.parent) === "map" ? [commands.freeKey(place.parent, "key")] : undefined;
    const id = this.feedback.attempt(() => commands.add([value], { ...place, keys }))?.[0];
    if (!id) return;
    if (keys) this.editKey(id);
    else if (tree.canHold(id)) this.selecting.revealRow({ side: "pane", id });
    else this.editValue(id);
  }

  /** A new key is a move, so edits that others make inside the value follow it. */
  editKey(id: Id): void {
    const { tree } = this;
    if (tree.keyOf(id) === undefined) return this.editValue(id);
    const row = (): Id => tree.successorOf(id);
    this.typing.start("pane", {
      label: "Key",
      row,
      read: () => tree.keyOf(row()) ?? "",
      write: (key) => {
        const parent = tree.parentOf(row());
        if (!parent || tree.typeOf(parent) !== "map")
          throw new CommandError("Someone has just moved or deleted that value.");
        this.askIfTaken(parent, [key], [row()], () =>
          this.commands.move([row()], { parent, keys: [key] }),
        );
      },
    });
  }

  editValue(id: Id): void {
    const { tree, commands } = this;
    if (tree.canHold(id)) return;
    // An overwritten scalar is a new element.
    const row = (): Id => tree.successorOf(id);
    this.typing.start("pane", {
      label: "Value",
      row,
      read: () => tree.textOf(row()),
      write: (text) => {
        id = commands.set(row(), this.parse(text));
      },
    });
  }

  /** Moves or copies values, after asking if that would replace any. */
  place(
    ids: readonly Id[],
    landing: Landing,
    effect: DropEffect,
    onMoved: (ids: readonly Id[]) => void,
  ): void {
    const { tree, commands } = this;
    const { parent } = landing.place;
    const keys = tree.typeOf(parent) === "map" ? this.keysFor(ids, landing, effect) : undefined;
    this.askIfTaken(parent, keys ?? [], effect === "move" ? ids : [], () => {
      const place = { ...landing.place, keys };
      if (effect === "copy") onMoved(commands.copy(ids, place));
      else if (commands.move(ids, place)) onMoved(ids);
    });
  }

  remove(ids: readonly Id[]): void {
    this.feedback.attempt(() => this.commands.remove(ids));
  }

  showConflicts(id: Id): void {
    this.feedback.ask({ type: "conflicts", id });
  }

  resolveConflict(kept: Id): void {
    this.feedback.attempt(() => this.commands.resolveConflict(kept));
  }

  /** Each keeps its key. One that has none, or whose key another of them wants, gets a free one. */
  private keysFor(ids: readonly Id[], landing: Landing, effect: DropEffect): string[] {
    const { tree, commands } = this;
    const { parent } = landing.place;
    if (landing.type === "over") return [tree.keyOf(landing.replaced) ?? "item"];
    const staying = effect === "move" ? ids.filter((id) => tree.parentOf(id) === parent) : [];
    const claimed = new Set(staying.flatMap((id) => tree.keyOf(id) ?? []));
    return ids.map((id) => {
      const own = tree.keyOf(id);
      const isHome = tree.parentOf(id) === parent;
      const keeps = own !== undefined && (isHome ? effect === "move" : !claimed.has(own));
      const key = keeps ? own : commands.freeKey(parent, own ?? "item", claimed);
      claimed.add(key);
      return key;
    });
  }

  private askIfTaken(
    map: Id,
    wanted: readonly string[],
    moving: readonly Id[],
    edit: () => void,
  ): void {
    const own = new Set(moving);
    const keys = wanted.filter((key) => {
      const occupant = this.workspace.doc.get(map, key);
      return occupant !== undefined && !own.has(occupant);
    });
    const replace = (): void => this.feedback.attempt(edit);
    if (keys.length > 0) this.feedback.ask({ type: "replace", keys, replace });
    else replace();
  }
}
