import type { Json } from "../../crdt/index.js";
import { CommandError } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { JsonCommands } from "../../workspace/json/commands.js";
import { JsonTree } from "../../workspace/json/json-tree.js";
import type { App } from "../app.js";
import type { Manner } from "../tree/moving.js";
import { after, type Landing } from "../tree/drop-target.js";

/** Editing the values of the JSON item that is open. */
export class Values {
  private parse: (text: string) => Json = (text) => text;

  constructor(
    private readonly app: Pick<App, "store" | "workspace" | "feedback" | "navigation" | "typing">,
  ) {}

  get tree(): JsonTree {
    const { hierarchy, root } = this.app.store.getState().outlines.pane;
    return hierarchy instanceof JsonTree ? hierarchy : new JsonTree(hierarchy.doc, root);
  }

  private get commands(): JsonCommands {
    return new JsonCommands(this.app.workspace, this.tree);
  }

  /** The JSON pane brings the parser for typed values, which keeps that out of the first load. */
  parseWith(parse: (text: string) => Json): void {
    this.parse = parse;
  }

  /** Adds a value inside a map or a list, or after a scalar, and starts on its key or its text. */
  add(value: Json, at: Id | undefined): void {
    const { store, feedback, navigation, typing } = this.app;
    typing.finish();
    const { tree, commands } = this;
    const outline = store.getState().outlines.pane;
    const row = (at && outline.rowOf(at)) ?? outline.rowAt(0);
    if (!row) return;
    const place = tree.canHold(row.id) ? { parent: row.id } : after(outline, row);
    const keys =
      tree.typeOf(place.parent) === "map" ? [commands.freeKey(place.parent, "key")] : undefined;
    const id = feedback.attempt(() => commands.add([value], { ...place, keys }))?.[0];
    if (!id) return;
    if (keys) this.editKey(id);
    else if (tree.canHold(id)) navigation.revealRow({ side: "pane", id });
    else this.editValue(id);
  }

  /** A new key is a move, so edits that others make inside the value follow it. */
  editKey(id: Id): void {
    const { tree } = this;
    if (tree.keyOf(id) === undefined) return this.editValue(id);
    const row = (): Id => tree.successorOf(id);
    this.app.typing.start("pane", {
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
    this.app.typing.start("pane", {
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
    manner: Manner,
    arrive: (ids: readonly Id[]) => void,
  ): void {
    const { tree, commands } = this;
    const { parent } = landing.place;
    const keys = tree.typeOf(parent) === "map" ? this.keysFor(ids, landing, manner) : undefined;
    this.askIfTaken(parent, keys ?? [], manner === "move" ? ids : [], () => {
      const place = { ...landing.place, keys };
      if (manner === "copy") arrive(commands.copy(ids, place));
      else if (commands.move(ids, place)) arrive(ids);
    });
  }

  remove(ids: readonly Id[]): void {
    this.app.feedback.attempt(() => this.commands.remove(ids));
  }

  showRivals(id: Id): void {
    this.app.store.setState({ question: { type: "rivals", id } });
  }

  settle(kept: Id): void {
    this.app.feedback.attempt(() => this.commands.resolveConflict(kept));
  }

  /** Each keeps its key. One that has none, or whose key another of them wants, gets a free one. */
  private keysFor(ids: readonly Id[], landing: Landing, manner: Manner): string[] {
    const { tree, commands } = this;
    const { parent } = landing.place;
    if (landing.type === "over") return [tree.keyOf(landing.replaced) ?? "item"];
    const staying = manner === "move" ? ids.filter((id) => tree.parentOf(id) === parent) : [];
    const claimed = new Set(staying.flatMap((id) => tree.keyOf(id) ?? []));
    return ids.map((id) => {
      const own = tree.keyOf(id);
      const isHome = tree.parentOf(id) === parent;
      const keeps = own !== undefined && (isHome ? manner === "move" : !claimed.has(own));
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
    const { store, workspace, feedback } = this.app;
    const own = new Set(moving);
    const keys = wanted.filter((key) => {
      const occupant = workspace.doc.get(map, key);
      return occupant !== undefined && !own.has(occupant);
    });
    const replace = (): void => feedback.attempt(edit);
    if (keys.length > 0) store.setState({ question: { type: "replace", keys, replace } });
    else replace();
  }
}
