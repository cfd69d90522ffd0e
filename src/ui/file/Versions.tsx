import { Download, GitMerge, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Contest } from "../../store/files/file-conflicts.js";
import { listAll, listCurrent, type ListedVersion } from "../../store/files/version-list.js";
import { formatSize } from "../../store/shell/sync-label.js";
import type { Item } from "../../workspace/item.js";
import { eraseVersion } from "../../workspace/trash.js";
import { chooseVersion, splitVersions } from "../../workspace/files/versions.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useCanEdit, useDocumentVersion } from "../common/context.js";
import { Confirm, Dialog } from "../common/Dialog.js";
import { saveAs } from "../common/disk.js";
import { Message } from "../common/Message.js";
import { When } from "../common/When.js";
import { ComparedVersion } from "./comparing/ComparedVersion.js";

/** Versions that were saved at the same time, side by side unless they may yet merge. */
export function ConcurrentVersions({ item, contest }: { item: Item; contest: Contest }): ReactNode {
  useDocumentVersion();
  const { workspace, feedback } = useApp();
  const canEdit = useCanEdit();
  const versions = listCurrent(workspace, item.id);
  const [isImpatient, setIsImpatient] = useState(false);
  if (contest === "merging" && !isImpatient) {
    return (
      <Message
        icon={GitMerge}
        title="Waiting for a new version"
        actions={<Button onClick={() => setIsImpatient(true)}>See the versions</Button>}
      >
        It was saved at the same time as another. If they changed different lines, they will become
        one.
      </Message>
    );
  }
  return (
    <>
      <div className="file-notice" role="status">
        <p>{versions.length} versions of this file were saved at the same time. None is lost.</p>
        {canEdit && (
          <Button onClick={() => feedback.attempt(() => splitVersions(workspace, item.id))}>
            Keep as separate files
          </Button>
        )}
      </div>
      <div className="side-by-side">
        {versions.map((version, at) => (
          <section key={version.id} role="group" aria-label={`Version ${at + 1}`}>
            <VersionLine item={item} version={version} choice="Keep this one" />
            <ComparedVersion
              item={item}
              content={version.content}
              other={versions.at(at === 0 ? 1 : 0)?.content}
              isFirst={at === 0}
            />
          </section>
        ))}
      </div>
    </>
  );
}

export function VersionsDialog({ item, onClose }: { item: Item; onClose: () => void }): ReactNode {
  useDocumentVersion();
  const { workspace, feedback } = useApp();
  const canEdit = useCanEdit();
  const [erasing, setErasing] = useState<string>();
  const erase = (hash: string): void => {
    setErasing(undefined);
    feedback.attempt(() => eraseVersion(workspace, item.id, hash));
  };
  return (
    <Dialog title={`Versions of ${workspace.describe([item.id])}`} onClose={onClose}>
      <ol className="versions">
        {listAll(workspace, item.id).map((version) => (
          <li key={version.id}>
            <VersionLine
              item={item}
              version={version}
              choice={version.isCurrent ? undefined : "Restore"}
            >
              {version.isCurrent && <span className="current-version">Current</span>}
              {!version.isCurrent && canEdit && (
                <IconButton
                  label="Delete this version for good"
                  icon={Trash2}
                  onClick={() => setErasing(version.content.hash)}
                />
              )}
            </VersionLine>
          </li>
        ))}
      </ol>
      {erasing && (
        <Confirm
          title="Delete this version for good?"
          action="Delete for good"
          onConfirm={() => erase(erasing)}
          onClose={() => setErasing(undefined)}
        >
          This cannot be undone. Its contents leave the relay, unless another item uses them.
        </Confirm>
      )}
    </Dialog>
  );
}

interface VersionLineProps {
  readonly item: Item;
  readonly version: ListedVersion;
  /** The label of the button that makes it the file's only current version. */
  readonly choice: string | undefined;
  readonly children?: ReactNode;
}

function VersionLine({ item, version, choice, children }: VersionLineProps): ReactNode {
  const { workspace, feedback, transfers } = useApp();
  const canEdit = useCanEdit();
  const { id, author, time, content } = version;
  return (
    <div className="version-line">
      <div>
        <bdi className="name">{author ?? "Someone"}</bdi>
        <span className="detail">
          <When time={time} /> · {formatSize(content.size)}
        </span>
      </div>
      {choice && canEdit && (
        <Button
          onClick={() => feedback.attempt(() => chooseVersion(workspace, item.id, id, Date.now()))}
        >
          {choice}
        </Button>
      )}
      {children}
      <IconButton
        label="Download this version"
        icon={Download}
        onClick={() => void transfers.download(item.id, saveAs, content)}
      />
    </div>
  );
}
