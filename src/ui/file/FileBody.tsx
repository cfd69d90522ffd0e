import { History } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useStore } from "zustand";
import { startEditing } from "../../store/files/text-editing.js";
import { formatSize } from "../../store/sync-words.js";
import { describeKind } from "../../workspace/file-types.js";
import type { FileContent, Item } from "../../workspace/item.js";
import { currentVersions, distinctVersions } from "../../workspace/versions.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { Preview } from "./Preview.js";
import { TextEditor } from "./TextEditor.js";
import { ToolbarContext } from "./Toolbar.js";
import { ConcurrentVersions, VersionsDialog } from "./Versions.js";
import "./file.css";

export { DraftReminders } from "./DraftReminders.js";

interface FileBodyProps {
  readonly item: Item;
  readonly content: FileContent;
}

/** All of a file's pane below its header. */
export function FileBody({ item, content }: FileBodyProps): ReactNode {
  const { workspace, transfers } = useApp();
  const draft = useStore(transfers.drafts.store, ({ drafts }) => drafts.get(item.id));
  const isContested = useAppState(
    () => distinctVersions(currentVersions(workspace.doc, item.id)).length > 1,
  );
  if (draft) return <TextEditor item={item} draft={draft} />;
  return isContested ? (
    <ConcurrentVersions item={item} />
  ) : (
    <OneVersion item={item} content={content} />
  );
}

function OneVersion({ item, content }: FileBodyProps): ReactNode {
  const app = useApp();
  const canEdit = useCanEdit();
  const [toolbar, setToolbar] = useState<HTMLElement | null>(null);
  const [showsVersions, setShowsVersions] = useState(false);
  return (
    <>
      <div className="file-bar">
        <span className="detail name">
          {describeKind(item)} · {formatSize(content.size)}
        </span>
        <div ref={setToolbar} className="file-tools" />
        <Button look="quiet" icon={History} onClick={() => setShowsVersions(true)}>
          Versions
        </Button>
      </div>
      <ToolbarContext value={toolbar}>
        <Preview
          item={item}
          content={content}
          onEdit={canEdit ? (text) => startEditing(app, item.id, text) : undefined}
        />
      </ToolbarContext>
      {showsVersions && <VersionsDialog item={item} onClose={() => setShowsVersions(false)} />}
    </>
  );
}
