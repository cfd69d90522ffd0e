import { ChevronLeft, Ellipsis } from "lucide-react";
import type { ReactNode } from "react";
import type { Id, Item } from "../../workspace/item.js";
import { IconButton } from "../common/Button.js";
import { useApp, useAppState, useDocumentVersion } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { MenuButton } from "../common/Menu.js";
import type { MenuEntry } from "../common/menu-entries.js";
import { Name } from "../common/Name.js";
import { transferActions } from "../file/actions.js";
import { itemActions } from "../tree/row-actions.js";

/** Of a longer path, the top and this many of the nearest folders are shown. */
const NEAREST = 4;

interface PaneHeaderProps {
  readonly item: Item;
  /** For its menu, above those that every item has. */
  readonly actions?: readonly MenuEntry[];
  readonly children?: ReactNode;
}

export function PaneHeader({ item, actions = [], children }: PaneHeaderProps): ReactNode {
  useDocumentVersion();
  const app = useApp();
  const above = app.workspace.pathTo(item.id).slice(0, -1);
  const isCut = above.length > NEAREST + 1;
  const crumbs = isCut ? [above[0], ...above.slice(-NEAREST)] : above;

  return (
    <div className="pane-header">
      <div className="crumbs">
        {crumbs.map((id, at) => (
          <span key={id} data-cut={isCut && at === 0}>
            <Crumb id={id} />
          </span>
        ))}
      </div>
      <div className="pane-title">
        <BackButton />
        <ItemIcon item={item} />
        <h1 className="name">
          <Name name={item.name} />
        </h1>
        {children}
        <MenuButton
          label="More for this item"
          icon={Ellipsis}
          groups={() => [actions, transferActions(app, [item.id]), itemActions(app, item.id)]}
        />
      </div>
    </div>
  );
}

/** Shows only where the screen has room for one side at a time. */
export function BackButton(): ReactNode {
  const { navigation } = useApp();
  return (
    <span className="back">
      <IconButton
        label="Back to the files"
        icon={ChevronLeft}
        onClick={() => navigation.open(navigation.currentFolder)}
      />
    </span>
  );
}

function Crumb({ id }: { id: Id }): ReactNode {
  const { workspace, navigation } = useApp();
  const isTarget = useAppState(
    ({ drag }) =>
      drag?.over?.zone === "crumb" &&
      drag.over.target.type === "into" &&
      drag.over.target.place.parent === id,
  );
  return (
    <button
      type="button"
      className="name"
      dir="auto"
      translate="no"
      data-drop={id}
      data-target={isTarget}
      onClick={() => navigation.open(id)}
    >
      {workspace.nameOf(id)}
    </button>
  );
}
