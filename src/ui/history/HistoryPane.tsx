import { History as HistoryIcon, LoaderCircle } from "lucide-react";
import { type ReactNode, useEffect, useMemo } from "react";
import { History } from "../../store/history/history.js";
import type { Item } from "../../workspace/item.js";
import { ROOT } from "../../workspace/workspace.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { Message } from "../common/Message.js";
import { Name } from "../common/Name.js";
import { Feed } from "./Feed.js";
import { PastView } from "./PastView.js";
import "./history.css";

/** The activity of one item, or at the root of the whole workspace. */
export function HistoryPane({ item }: { item: Item }): ReactNode {
  const app = useApp();
  const { id, name } = item;
  const history = useMemo(() => new History(app, id), [app, id]);
  useEffect(() => history.start(), [history]);
  const { feed, viewed, past } =
    useAppState((state) => (state.history?.item === id ? state.history : undefined)) ?? {};

  // The past view covers the feed, which stays mounted to keep its scroll position.
  return (
    <div className="history">
      <div inert={viewed !== undefined}>
        <div className="pane-header">
          <div className="crumbs">
            {id !== ROOT && (
              <button type="button" onClick={() => app.navigation.open(ROOT, "history")}>
                History of the whole workspace
              </button>
            )}
          </div>
          <div className="pane-title">
            <HistoryIcon className="item-icon" aria-hidden />
            <h1 className="name">
              History
              {id !== ROOT && (
                <>
                  {" "}
                  of <Name name={name} />
                </>
              )}
            </h1>
            <Button onClick={() => app.navigation.open(id)}>Close history</Button>
          </div>
        </div>
        {feed ? (
          <Feed history={history} viewed={viewed} {...feed} />
        ) : (
          <Message icon={LoaderCircle} title="Reading the history…" />
        )}
      </div>
      {feed && viewed !== undefined && <PastView {...{ history, viewed, past }} {...feed} />}
    </div>
  );
}
