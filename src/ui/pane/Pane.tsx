import { CircleHelp, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { Item } from "../../workspace/item.js";
import { ROOT } from "../../workspace/workspace.js";
import { quote } from "../../workspace/quoting.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useCanEdit, useItem } from "../common/context.js";
import { ErrorBoundary } from "../common/ErrorBoundary.js";
import { Landmark } from "../common/Landmark.js";
import { Message } from "../common/Message.js";
import { onDemand } from "../common/on-demand.js";
import { FolderPane } from "./FolderPane.js";
import { ListPane } from "./ListPane.js";
import { PaneHeader } from "./PaneHeader.js";

const AgendaPane = onDemand(async () => (await import("../agenda/AgendaPane.js")).AgendaPane);
const FilePane = onDemand(async () => (await import("../file/FilePane.js")).FilePane);
const HistoryPane = onDemand(async () => (await import("../history/HistoryPane.js")).HistoryPane);
const JsonPane = onDemand(async () => (await import("./JsonPane.js")).JsonPane);
const TrashPane = onDemand(async () => (await import("./TrashPane.js")).TrashPane);

/** The right-hand side: the open folder, list or file, its history, the trash or the agenda. */
export function Pane(): ReactNode {
  const item = useItem(useAppState(({ outlines }) => outlines.pane.root));
  const screen = useAppState((state) => state.screen);
  return (
    <Landmark as="main" className="pane">
      <ErrorBoundary part="This view" resetKey={`${screen} ${item.id}`}>
        {screen === "item" && <ItemPane key={item.id} item={item} />}
        {screen === "history" && <HistoryPane key={item.id} item={item} />}
        {screen === "trash" && <TrashPane />}
        {screen === "agenda" && <AgendaPane />}
      </ErrorBoundary>
    </Landmark>
  );
}

function ItemPane({ item }: { item: Item }): ReactNode {
  // A list stays for as long as it has the caret.
  const isDeleted = useAppState(
    ({ caret }, { workspace }) => !caret && !workspace.isInTree(item.id),
  );
  if (isDeleted) return <Deleted item={item} />;
  if (item.kind === "folder") return <FolderPane item={item} />;
  if (item.kind === "list" || item.kind === "task") return <ListPane item={item} />;
  if (item.kind === "json") return <JsonPane item={item} />;
  if (item.kind === "file") return <FilePane item={item} />;
  return (
    <>
      <PaneHeader item={item} />
      <Message icon={CircleHelp} title="This item cannot be shown">
        Another program made it. It is kept as it is, and you can move it.
      </Message>
    </>
  );
}

function Deleted({ item }: { item: Item }): ReactNode {
  const { trash, navigation } = useApp();
  const canRestore = useCanEdit() && !item.isErased;
  return (
    <Message
      icon={Trash2}
      title={
        item.isErased
          ? `${quote(item.name)} was deleted for good`
          : `${quote(item.name)} is in the trash`
      }
      actions={
        <>
          {canRestore && <Button onClick={() => trash.restore(item.id)}>Restore</Button>}
          <Button onClick={() => navigation.open(item.id, "history")}>See its history</Button>
          <Button onClick={() => navigation.open(ROOT)}>Close it</Button>
        </>
      }
    >
      Someone deleted it, or a folder that it was in.
    </Message>
  );
}
