import { useVirtualizer } from "@tanstack/react-virtual";
import { type ReactNode, memo, useCallback, useEffect, useLayoutEffect, useRef } from "react";
import type { History } from "../../store/history/history.js";
import { activityOf } from "../../workspace/history/edit-summaries.js";
import type { ChangeDescriber } from "../../workspace/history/change-describer.js";
import type { Id } from "../../workspace/item.js";
import { useDocumentVersion } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { When } from "../common/When.js";

const ROW_HEIGHT = 52;

export interface FeedProps {
  readonly history: History;
  readonly describer: ChangeDescriber;
  /** Newest first. */
  readonly changes: readonly number[];
  /** For a change that goes on with a stretch of typing: the first of that stretch. */
  readonly starts: ReadonlyMap<number, number>;
  readonly viewed: number | undefined;
}

/** Only the entries in view are described. */
export function Feed({ history, describer, changes, starts, viewed }: FeedProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  // eslint-disable-next-line react-hooks/incompatible-library -- no entry is given the virtualizer
  const virtualizer = useVirtualizer({
    count: changes.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 6,
  });

  // What is being read stays in place when newer entries come in above it.
  const before = useRef(changes);
  useLayoutEffect(() => {
    const element = scroller.current;
    if (element && element.scrollTop > 0) {
      const top = Math.floor(element.scrollTop / ROW_HEIGHT);
      element.scrollTop += Math.max(0, changes.indexOf(before.current[top]) - top) * ROW_HEIGHT;
    }
    before.current = changes;
  }, [changes]);

  const opener = useRef<HTMLElement>(undefined);
  useEffect(() => {
    if (viewed === undefined) opener.current?.focus({ preventScroll: true });
  }, [viewed]);
  const onOpen = useCallback<EntryProps["onOpen"]>(
    (button, change, item) => {
      opener.current = button;
      void history.view(change, item);
    },
    [history],
  );

  return (
    <div ref={scroller} className="feed">
      <ul aria-label="Activity" style={{ height: virtualizer.getTotalSize() }}>
        {virtualizer.getVirtualItems().map(({ index, start }) => {
          const change = changes[index];
          const first = starts.get(change) ?? change;
          return (
            <li
              key={first}
              aria-posinset={index + 1}
              aria-setsize={changes.length}
              style={{ top: start, height: ROW_HEIGHT }}
            >
              <Entry {...{ describer, change, first, onOpen }} />
            </li>
          );
        })}
      </ul>
    </div>
  );
}

interface EntryProps {
  readonly describer: ChangeDescriber;
  readonly change: number;
  readonly first: number;
  readonly onOpen: (button: HTMLElement, change: number, item: Id) => void;
}

/** Memoized against scrolling. A change to the document redraws it, since that can rename or overrule. */
const Entry = memo(function Entry({ describer, change, first, onOpen }: EntryProps): ReactNode {
  useDocumentVersion();
  const { who, did, time, item, isOverruled } = activityOf(describer, change, first);
  return (
    <button
      type="button"
      title={`${who} ${did}. Click to see the workspace as it was then.`}
      onClick={({ currentTarget }) => onOpen(currentTarget, change, item)}
    >
      <ItemIcon item={describer.workspace.item(item)} />
      <span className="name">
        <bdi>{who}</bdi> {did}
      </span>
      <span className="detail name">
        <When time={time} />
        {isOverruled && <span className="overruled"> · overruled by a merge</span>}
      </span>
    </button>
  );
});
