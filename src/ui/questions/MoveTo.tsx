import { Braces } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useEffect, useId, useState } from "react";
import { findDestinations } from "../../store/tree/destinations.js";
import { locateInside, type MovePayload } from "../../store/tree/drop-target.js";
import type { Side } from "../../store/tree/side.js";
import type { Id } from "../../workspace/item.js";
import { Query } from "../../workspace/views/matching.js";
import { useApp } from "../common/context.js";
import { Dialog } from "../common/Dialog.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { isComposing } from "../common/keys.js";
import { Name } from "../common/Name.js";

/** Finds a destination by its name. */
export function MoveTo({
  side,
  payload,
  onClose,
}: {
  side: Side;
  payload: MovePayload;
  onClose: () => void;
}): ReactNode {
  const { rows, moving, workspace } = useApp();
  const { hierarchy } = rows.on(side);
  const listId = useId();
  const [text, setText] = useState("");
  const [found, setFound] = useState<{ query: Query; ids: readonly Id[] }>();
  const [active, setActive] = useState(0);
  const ids = found?.ids ?? [];

  useEffect(() => {
    const searching = new AbortController();
    const query = new Query(text);
    void findDestinations(rows.on(side), payload, query, searching.signal).then((ids) => {
      if (!ids || searching.signal.aborted) return;
      setFound({ query, ids });
      setActive(0);
    });
    return () => searching.abort();
  }, [rows, side, payload, text]);

  const choose = (id: Id): void => {
    onClose();
    moving.moveTo(side, payload, locateInside(hierarchy, payload, id));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    if (step === undefined || isComposing(event.nativeEvent)) return;
    event.preventDefault();
    if (ids.length === 0) return;
    if (step !== 0) setActive((active + step + ids.length) % ids.length);
    // The list may still be the answer to an earlier text.
    else if (found?.query.text === text) choose(ids[active]);
  };

  return (
    <Dialog title={`Move ${hierarchy.describe([...payload.ids])} to…`} onClose={onClose}>
      <div className="field">
        <input
          role="combobox"
          aria-label="Destination"
          aria-expanded={ids.length > 0}
          aria-controls={listId}
          aria-activedescendant={ids.length > 0 ? `${listId}-${active}` : undefined}
          placeholder="Type a name"
          dir="auto"
          value={text}
          onChange={({ target }) => setText(target.value)}
          onKeyDown={onKeyDown}
        />
      </div>
      <div
        className="destinations"
        id={listId}
        role={ids.length > 0 ? "listbox" : "status"}
        aria-label="Destinations"
        tabIndex={-1}
      >
        {ids.map((id, at) => (
          <div
            key={id}
            id={`${listId}-${at}`}
            ref={at === active ? bringIntoView : undefined}
            role="option"
            aria-selected={at === active}
            onClick={() => choose(id)}
          >
            {hierarchy === workspace ? (
              <ItemIcon item={workspace.item(id)} />
            ) : (
              <Braces className="item-icon" aria-hidden />
            )}
            <Name name={hierarchy.nameOf(id)} query={found?.query} />
            <span className="hint name">
              {hierarchy
                .pathTo(id)
                .slice(1, -1)
                .map((above) => hierarchy.nameOf(above))
                .join(" / ")}
            </span>
          </div>
        ))}
        {found && ids.length === 0 && <p className="hint">Nothing by that name can hold it.</p>}
      </div>
    </Dialog>
  );
}

function bringIntoView(option: HTMLElement | null): void {
  option?.scrollIntoView({ block: "nearest" });
}
