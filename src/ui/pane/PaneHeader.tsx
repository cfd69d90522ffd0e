import type { ReactNode } from "react";
import type { Item } from "../../workspace/item.js";
import { useApp, useRevision } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";

/** Of a longer path, the top and this many of the nearest folders are shown. */
const NEAREST = 4;

export function PaneHeader({ item, children }: { item: Item; children?: ReactNode }): ReactNode {
  useRevision();
  const { workspace, navigation } = useApp();
  const above = workspace.pathTo(item.id).slice(0, -1);
  const isCut = above.length > NEAREST + 1;
  const crumbs = isCut ? [above[0], ...above.slice(-NEAREST)] : above;

  return (
    <div className="pane-header">
      <div className="crumbs">
        {crumbs.map((id, at) => (
          <span key={id} data-cut={isCut && at === 0}>
            <button type="button" className="name" dir="auto" onClick={() => navigation.open(id)}>
              {workspace.item(id).name}
            </button>
          </span>
        ))}
      </div>
      <div className="pane-title">
        <ItemIcon item={item} />
        <h1 className="name">
          <bdi>{item.name}</bdi>
        </h1>
        {children}
      </div>
    </div>
  );
}
