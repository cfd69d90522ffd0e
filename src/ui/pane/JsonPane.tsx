import { Braces, Plus } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import type { Item } from "../../workspace/item.js";
import { parseTyped } from "../../workspace/json/typed-value.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { MenuButton } from "../common/Menu.js";
import { Message } from "../common/Message.js";
import { foldingActions, newValueActions } from "../tree/row-actions.js";
import { Tree } from "../tree/Tree.js";
import { PaneHeader } from "./PaneHeader.js";

/** A JSON item as a tree of maps, lists and scalars, each of which can be dragged. */
export function JsonPane({ item }: { item: Item }): ReactNode {
  const app = useApp();
  useEffect(() => app.values.parseWith(parseTyped), [app]);
  const canEdit = useCanEdit();
  const selected = useAppState(({ selections: { pane } }) =>
    pane.ids.size > 0 ? pane.cursor : undefined,
  );
  return (
    <>
      <PaneHeader item={item} actions={foldingActions(app, "pane")}>
        {canEdit && (
          <MenuButton look="plain" icon={Plus} groups={() => [newValueActions(app, selected)]}>
            Add
          </MenuButton>
        )}
      </PaneHeader>
      <Tree
        side="pane"
        label="JSON"
        role="tree"
        whenEmpty={<Message icon={Braces} title="This item has no value" />}
      />
      {canEdit && (
        <p className="pane-hint hint">
          Drag any value anywhere · Enter edits it · F2 renames its key · Keys show sorted
        </p>
      )}
    </>
  );
}
