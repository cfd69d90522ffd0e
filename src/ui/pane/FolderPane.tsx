import { FolderDown, FolderOpen, FolderUp, ListPlus, Sprout } from "lucide-react";
import type { ReactNode } from "react";
import { hasRelay } from "../../store/session.js";
import type { Item } from "../../workspace/item.js";
import { ROOT } from "../../workspace/workspace.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { Message } from "../common/Message.js";
import { useAddFiles } from "../common/useAddFiles.js";
import { PlaygroundLink } from "./PlaygroundLink.js";
import { Tree } from "../tree/Tree.js";
import { PaneHeader } from "./PaneHeader.js";

export function FolderPane({ item }: { item: Item }): ReactNode {
  const canEdit = useCanEdit();
  const empty = (
    <Message icon={FolderOpen} title="This folder is empty">
      {canEdit && "Drop files here from your desktop, or drag them in from the explorer."}
    </Message>
  );
  return (
    <>
      <PaneHeader item={item} />
      <Tree
        side="pane"
        label="Folder contents"
        role="listbox"
        whenEmpty={item.id === ROOT && canEdit ? <Invitation /> : empty}
      />
    </>
  );
}

function Invitation(): ReactNode {
  const { items, transfers, feedback } = useApp();
  const takesLinks = useAppState(hasRelay);
  const addFiles = useAddFiles();
  const actions = (
    <>
      <Button look="primary" icon={FolderUp} onClick={() => addFiles("folder")}>
        Choose a folder
      </Button>
      <Button icon={ListPlus} onClick={() => items.create("list")}>
        Start a list
      </Button>
      <Button icon={Sprout} onClick={() => void transfers.loadExample()}>
        Load an example
      </Button>
      <PlaygroundLink />
      {takesLinks && (
        <p className="hint own-line">
          Have a workspace already?{" "}
          <button
            type="button"
            className="inline"
            onClick={() => feedback.ask({ type: "open-link" })}
          >
            Paste its link
          </button>
        </p>
      )}
    </>
  );
  return (
    <div className="invitation">
      <Message icon={FolderDown} title="Drop a folder here" actions={actions}>
        Then share the link, and drag anything anywhere, together or offline. Nothing is ever
        duplicated, looped or lost.
      </Message>
    </div>
  );
}
