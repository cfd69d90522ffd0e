import {
  Archive,
  ArchiveRestore,
  ChevronDown,
  FolderTree,
  Link,
  Pencil,
  Plus,
  Trash2,
  Users,
} from "lucide-react";
import type { ReactNode } from "react";
import { recentWorkspaces } from "../../store/shell/recent.js";
import type { Shell } from "../../store/shell/shell.js";
import { ROOT } from "../../workspace/workspace.js";
import { useApp, useAppState, useCanEdit, useItem } from "../common/context.js";
import { pick } from "../common/disk.js";
import { entry, type MenuEntry, when } from "../common/menu-entries.js";
import { MenuButton } from "../common/Menu.js";
import { transferActions } from "../file/actions.js";
import { downloadArchive } from "../status/download-archive.js";

export function WorkspaceMenu({ shell }: { shell: Shell }): ReactNode {
  const app = useApp();
  const { feedback, session } = app;
  const { name, childList } = useItem(ROOT);
  const canRename = useCanEdit() && childList !== undefined;
  const hasLiveText = useAppState((_, { workspace }) => workspace.hasLiveText);
  const isOwner = useAppState(({ status }) => status.right === "owner");

  const others = (): MenuEntry[] =>
    recentWorkspaces()
      .filter(({ id }) => id !== session.api.workspace)
      .map(({ id, name }) => entry(name, FolderTree, () => shell.switchTo(id)));
  const create = entry("New workspace", Plus, () =>
    feedback.track("Making a workspace…", () => shell.createWorkspace()),
  );
  const openLink = entry("Open a link…", Link, () => feedback.ask({ type: "open-link" }));
  const openArchive = ([file]: readonly File[]): void =>
    void feedback.track("Reading the archive…", (report) => shell.openArchive(file, report));
  const archives = [
    ...(childList ? transferActions(app, [ROOT]) : []),
    entry("Download an archive", Archive, () => downloadArchive(app)),
    entry("Open an archive…", ArchiveRestore, () => pick("file", openArchive)),
  ];
  const remove = (): void =>
    void feedback.track("Deleting the workspace…", () => shell.deleteWorkspace());
  const own = [
    ...when(
      canRename,
      entry("Rename workspace…", Pencil, () => feedback.ask({ type: "rename-workspace" })),
    ),
    ...when(
      canRename && !hasLiveText,
      entry("Turn on live text…", Users, () => feedback.ask({ type: "live-text" })),
    ),
    ...when(isOwner, {
      ...entry("Delete workspace…", Trash2, () =>
        feedback.ask({ type: "delete-workspace", remove }),
      ),
      isDangerous: true,
    }),
  ];

  return (
    <MenuButton
      className="workspace-button"
      title="Workspace menu"
      groups={() => [[...others(), create, openLink], archives, own]}
    >
      <bdi className="name">{childList ? name : "Workspace"}</bdi>
      <ChevronDown aria-hidden />
    </MenuButton>
  );
}
