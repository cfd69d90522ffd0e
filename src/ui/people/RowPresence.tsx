import type { ReactNode } from "react";
import { useShallow } from "zustand/react/shallow";
import type { AppState } from "../../store/app.js";
import type { Id } from "../../workspace/item.js";
import { useAppState } from "../common/context.js";
import { Avatar } from "./Avatar.js";

const MAX_SHOWN = 3;

/** Who else has a row selected, or is dragging it. Those whose caret shows in it are left out. */
export function RowPresence({ id, showsCarets }: { id: Id; showsCarets: boolean }): ReactNode {
  const here = useAppState(
    useShallow(({ people }: AppState) =>
      people.filter(
        ({ selected, dragging, carets }) =>
          dragging.has(id) || (selected.has(id) && !(showsCarets && carets.length > 0)),
      ),
    ),
  );
  if (here.length === 0) return null;
  const dragger = here.find(({ dragging }) => dragging.has(id));
  return (
    <span
      className="row-presence"
      data-colour={(dragger ?? here[0]).colour}
      data-dragging={dragger !== undefined}
    >
      {dragger ? (
        <span className="dragger name">
          <bdi>{dragger.name}</bdi> is dragging
        </span>
      ) : (
        here
          .slice(0, MAX_SHOWN)
          .map((person) => (
            <Avatar key={person.id} person={person} title={`Selected by ${person.name}`} />
          ))
      )}
    </span>
  );
}
