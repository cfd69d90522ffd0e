import { FileUp, FolderPlus, FolderUp, ListPlus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { ROOT } from "../../workspace/workspace.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { useAddFiles } from "../common/useAddFiles.js";
import { Tree } from "../tree/Tree.js";

export function Explorer(): ReactNode {
  const { editing, navigation } = useApp();
  const addFiles = useAddFiles();
  const canEdit = useCanEdit();
  const showsTrash = useAppState((state) => state.showsTrash);

  return (
    <nav className="explorer" aria-label="Explorer">
      <div className="explorer-bar">
        <h2>Files</h2>
        {canEdit && (
          <>
            <IconButton
              label="New folder"
              icon={FolderPlus}
              onClick={() => editing.create("folder")}
            />
            <IconButton label="New list" icon={ListPlus} onClick={() => editing.create("list")} />
            <IconButton label="Upload files" icon={FileUp} onClick={() => addFiles("files")} />
            <IconButton
              label="Upload a folder"
              icon={FolderUp}
              onClick={() => addFiles("folder")}
            />
          </>
        )}
      </div>
      <Tree
        side="explorer"
        label="Files"
        role="tree"
        whenEmpty={<p className="tree-empty">Nothing here yet.</p>}
        onBlankClick={() => navigation.open(ROOT)}
      />
      <Button
        look="quiet"
        className="trash-button"
        icon={Trash2}
        aria-pressed={showsTrash}
        onClick={() => navigation.openTrash()}
      >
        Trash
      </Button>
    </nav>
  );
}
