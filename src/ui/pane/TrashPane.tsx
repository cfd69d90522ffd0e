import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Id } from "../../workspace/item.js";
import { lastParent, trashedItems } from "../../workspace/trash.js";
import { ROOT } from "../../workspace/workspace.js";
import { Button } from "../common/Button.js";
import { useApp, useCanEdit, useItem, useDocumentVersion } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { Message } from "../common/Message.js";
import { Name } from "../common/Name.js";
import { ScreenHeader } from "./ScreenHeader.js";

const PAGE = 200;

export function TrashPane(): ReactNode {
  useDocumentVersion();
  const { workspace, feedback } = useApp();
  const canEdit = useCanEdit();
  const [shown, setShown] = useState(PAGE);
  const ids = trashedItems(workspace);

  return (
    <>
      <ScreenHeader icon={Trash2} title="Trash">
        {canEdit && ids.length > 0 && (
          <Button onClick={() => feedback.ask({ type: "erase", ids })}>Empty trash</Button>
        )}
      </ScreenHeader>
      {ids.length === 0 ? (
        <Message icon={Trash2} title="The trash is empty">
          What anyone deletes waits here until it is restored or deleted for good.
        </Message>
      ) : (
        <ul className="trash" aria-label="Deleted items">
          {ids.slice(0, shown).map((id) => (
            <TrashRow key={id} id={id} />
          ))}
          {ids.length > shown && (
            <li>
              <Button onClick={() => setShown(shown + PAGE)}>Show more</Button>
            </li>
          )}
        </ul>
      )}
    </>
  );
}

function TrashRow({ id }: { id: Id }): ReactNode {
  const { workspace, feedback, trash } = useApp();
  const item = useItem(id);
  const canEdit = useCanEdit();
  const parent = lastParent(workspace, id);
  const path = parent ? workspace.pathTo(parent) : [];
  const origin = path
    .slice(path.length > 1 && path[0] === ROOT ? 1 : 0)
    .map((above) => workspace.nameOf(above))
    .join(" / ");
  return (
    <li>
      <ItemIcon item={item} />
      <Name name={item.name} />
      <span className="origin name" title={origin}>
        from <bdi>{origin}</bdi>
      </span>
      {canEdit && (
        <>
          <Button look="quiet" onClick={() => trash.restore(id)}>
            Restore
          </Button>
          <Button look="quiet" onClick={() => feedback.ask({ type: "erase", ids: [id] })}>
            Delete for good
          </Button>
        </>
      )}
    </li>
  );
}
