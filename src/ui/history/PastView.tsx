import { ChevronLeft, ChevronRight, FolderOpen, LoaderCircle, RotateCcw, X } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import type { History, Past } from "../../store/history/history.js";
import { writeJson } from "../../workspace/formats/json-writer.js";
import { activityOf } from "../../workspace/history/edit-summaries.js";
import type { Id } from "../../workspace/item.js";
import { ROOT } from "../../workspace/workspace.js";
import { Button, IconButton } from "../common/Button.js";
import { useCanEdit } from "../common/context.js";
import { Message } from "../common/Message.js";
import { Name } from "../common/Name.js";
import { When } from "../common/When.js";
import { Preview } from "../file/Preview.js";
import type { FeedProps } from "./Feed.js";
import { PastTree } from "./PastTree.js";
import { FileVersion, TextVersion } from "./Version.js";
import "../file/file.css";

interface PastProps extends FeedProps {
  readonly starts: ReadonlyMap<number, number>;
  readonly viewed: number;
  readonly past: Past | undefined;
}

export function PastView({
  history,
  describer,
  changes,
  starts,
  viewed,
  past,
}: PastProps): ReactNode {
  const canEdit = useCanEdit();
  const first = starts.get(viewed) ?? viewed;
  const { who, did, time, item } = activityOf(describer, viewed, first);
  // If the typing has gone on since, its entry now ends later.
  const at = changes.findIndex((change) => (starts.get(change) ?? change) === first);
  const step = (to: number): void => {
    if (to >= 0 && to < changes.length) void history.view(changes[to], past?.selected ?? item);
  };
  const section = useRef<HTMLElement>(null);
  useEffect(() => section.current?.focus(), []);

  return (
    <section
      ref={section}
      className="past"
      role="group"
      aria-label="The workspace as it was"
      tabIndex={-1}
      onKeyDown={({ key }) => key === "Escape" && history.leavePast()}
    >
      <div className="past-bar">
        <div>
          <h1>
            As it was: <When time={time} />
          </h1>
          <p>
            Read-only, just after: <bdi>{who}</bdi> {did}
          </p>
        </div>
        <div className="past-actions">
          <IconButton
            label="Earlier"
            icon={ChevronLeft}
            aria-disabled={at === changes.length - 1}
            onClick={() => step(at + 1)}
          />
          <IconButton
            label="Later"
            icon={ChevronRight}
            aria-disabled={at === 0}
            onClick={() => step(at - 1)}
          />
          {canEdit && history.item === ROOT && (
            <Button icon={RotateCcw} disabled={!past} onClick={() => history.putBack(ROOT)}>
              Put everything back
            </Button>
          )}
          <IconButton label="Back to the history" icon={X} onClick={() => history.leavePast()} />
        </div>
      </div>
      {!past && <Message icon={LoaderCircle} title="Going back…" />}
      {past?.outline.length === 0 && <Message icon={FolderOpen} title="The workspace was empty" />}
      {past && past.outline.length > 0 && (
        <>
          <PastTree history={history} past={past} />
          <div className="past-item">
            {past.selected ? (
              <PastItem history={history} past={past} id={past.selected} />
            ) : (
              <p className="hint">
                {history.item !== ROOT && `${describer.name(history.item)} was not there then. `}
                Choose an item to see it as it was.
              </p>
            )}
          </div>
        </>
      )}
    </section>
  );
}

function PastItem({ history, past, id }: { history: History; past: Past; id: Id }): ReactNode {
  const item = past.workspace.item(id);
  const { kind, name, note, content } = item;
  const value = kind === "json" ? past.workspace.doc.value(id, "value") : undefined;
  return (
    <>
      <div className="pane-title">
        <h2 className="name">
          <Name name={name} />
        </h2>
        {useCanEdit() && (
          <Button icon={RotateCcw} onClick={() => history.putBack(id)}>
            Put this back
          </Button>
        )}
      </div>
      {note && <TextVersion text={note} />}
      {value !== undefined && <TextVersion text={writeJson(value)} />}
      {content && (
        <>
          <FileVersion file={id} content={content} />
          <div className="past-file">
            <Preview item={item} content={content} />
          </div>
        </>
      )}
    </>
  );
}
