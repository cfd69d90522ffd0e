import { Download, FileX, History } from "lucide-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { draftOf } from "../../store/files/drafts.js";
import { contestOf } from "../../store/files/file-conflicts.js";
import { startEditing } from "../../store/files/text-editing.js";
import { formatSize } from "../../store/shell/sync-label.js";
import { showsErasedVersion } from "../../workspace/files/erasures.js";
import { describeKind } from "../../workspace/files/file-types.js";
import type { FileContent, Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { saveAs } from "../common/disk.js";
import { ErrorBoundary } from "../common/ErrorBoundary.js";
import { Message } from "../common/Message.js";
import { PaneHeader } from "../pane/PaneHeader.js";
import { Absence } from "./Absence.js";
import { Preview } from "./Preview.js";
import { TextEditor } from "./TextEditor.js";
import { ToolbarContext } from "./Toolbar.js";
import { useFileFault } from "./useAvailability.js";
import { ConcurrentVersions, VersionsDialog } from "./Versions.js";
import "./file.css";

export function FilePane({ item }: { item: Item }): ReactNode {
  const { workspace, transfers } = useApp();
  const { id, content } = item;
  const draft = useAppState((state) => draftOf(state, id));
  const contest = useAppState((state) => contestOf(state, workspace.doc, id));
  const download = useRef<HTMLButtonElement>(null);
  const isEditing = draft !== undefined;
  useEffect(() => {
    const button = download.current;
    // The editor takes the keyboard's focus away with it.
    return () => {
      if (isEditing && document.activeElement === document.body) button?.focus();
    };
  }, [isEditing]);

  const body = (): ReactNode => {
    if (draft) return <TextEditor key={draft.key} item={item} draft={draft} />;
    if (contest) return <ConcurrentVersions key={id} item={item} contest={contest} />;
    if (content) return <OneVersion item={item} content={content} />;
    return (
      <Message icon={FileX} title="This file has no contents">
        {item.isErased && "They were deleted for good."}
      </Message>
    );
  };
  return (
    <>
      <PaneHeader item={item}>
        {content && (
          <Button
            ref={download}
            icon={Download}
            className="file-download"
            onClick={() => void transfers.download(id, saveAs)}
          >
            Download
          </Button>
        )}
      </PaneHeader>
      <ErrorBoundary part="This file" resetKey={content?.hash}>
        {body()}
      </ErrorBoundary>
    </>
  );
}

function OneVersion({ item, content }: { item: Item; content: FileContent }): ReactNode {
  const app = useApp();
  const canEdit = useCanEdit();
  const isErased = useAppState(() => showsErasedVersion(app.workspace.doc, item.id));
  const fault = useFileFault(content);
  const [toolbar, setToolbar] = useState<HTMLElement | null>(null);
  const [showsVersions, setShowsVersions] = useState(false);
  return (
    <>
      <div className="file-bar">
        <span className="detail name">
          {describeKind(item)} · {formatSize(content.size)}
        </span>
        <div ref={setToolbar} className="file-tools" />
        <Button
          look="quiet"
          icon={History}
          className="file-versions"
          onClick={() => setShowsVersions(true)}
        >
          Versions
        </Button>
      </div>
      {isErased ? (
        <Message icon={FileX} title="This version was deleted for good">
          Others are under Versions.
        </Message>
      ) : fault ? (
        <Absence bytes={{ type: fault }} name={item.name} />
      ) : (
        <ToolbarContext value={toolbar}>
          <Preview
            item={item}
            content={content}
            onEdit={canEdit ? (text) => startEditing(app, item.id, text) : undefined}
          />
        </ToolbarContext>
      )}
      {showsVersions && <VersionsDialog item={item} onClose={() => setShowsVersions(false)} />}
    </>
  );
}
