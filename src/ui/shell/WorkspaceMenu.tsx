import {
  Archive,
  ArchiveRestore,
  ChevronDown,
  FolderTree,
  Pencil,
  Plus,
  Trash2,
  Users,
} from "lucide-react";
import { type ReactNode, useState } from "react";
import { recentWorkspaces } from "../../store/shell/recent.js";
import type { Shell } from "../../store/shell/shell.js";
import { ROOT } from "../../workspace/workspace.js";
import { quote } from "../../workspace/quoting.js";
import { useApp, useAppState, useCanEdit, useItem } from "../common/context.js";
import { Confirm, Prompt } from "../common/Dialog.js";
import { pick } from "../common/disk.js";
import { MenuButton, type MenuEntry } from "../common/Menu.js";
import { transferActions } from "../file/actions.js";
import { downloadArchive } from "../status/download-archive.js";

export function WorkspaceMenu({ shell }: { shell: Shell }): ReactNode {
  const app = useApp();
  const { feedback, editing, session } = app;
  const { name, childList } = useItem(ROOT);
  const canRename = useCanEdit() && childList !== undefined;
  const hasLiveText = useAppState((_, { workspace }) => workspace.hasLiveText);
  const isOwner = useAppState(({ status }) => status.right === "owner");
  const [question, setQuestion] = useState<"rename" | "live" | "delete">();
  const onClose = (): void => setQuestion(undefined);

  const others = (): MenuEntry[] =>
    recentWorkspaces()
      .filter(({ id }) => id !== session.api.workspace)
      .map(({ id, name }) => ({
        label: name,
        icon: FolderTree,
        run: () => void shell.switchTo(id),
      }));
  const create: MenuEntry = {
    label: "New workspace",
    icon: Plus,
    run: () => void feedback.track("Making a workspace…", () => shell.createWorkspace()),
  };
  const archives: MenuEntry[] = [
    ...(childList ? transferActions(app, [ROOT]) : []),
    { label: "Download an archive", icon: Archive, run: () => void downloadArchive(app) },
    {
      label: "Open an archive…",
      icon: ArchiveRestore,
      run: () =>
        pick("file", ([file]) => {
          void feedback.track("Reading the archive…", (report) => shell.openArchive(file, report));
        }),
    },
  ];
  const rename = { label: "Rename workspace…", icon: Pencil, run: () => setQuestion("rename") };
  const goLive = { label: "Turn on live text…", icon: Users, run: () => setQuestion("live") };
  const remove = { label: "Delete workspace…", icon: Trash2, run: () => setQuestion("delete") };
  const own = [
    ...(canRename ? [rename] : []),
    ...(canRename && !hasLiveText ? [goLive] : []),
    ...(isOwner ? [{ ...remove, isDangerous: true }] : []),
  ];

  return (
    <>
      <MenuButton
        className="workspace-button"
        title="Workspace menu"
        groups={() => [[...others(), create], archives, own]}
      >
        <bdi className="name">{childList ? name : "Workspace"}</bdi>
        <ChevronDown aria-hidden />
      </MenuButton>
      {question === "rename" && (
        <Prompt
          title="Rename this workspace"
          label="Name"
          action="Rename"
          initial={name}
          onClose={onClose}
          onAnswer={(answer) => {
            editing.renameWorkspace(answer);
            onClose();
          }}
        />
      )}
      {question === "live" && (
        <Confirm
          title="Turn on live text?"
          action="Turn on live text"
          onClose={onClose}
          onConfirm={() => {
            onClose();
            editing.turnOnLiveText();
          }}
        >
          Names and notes will be shared as they are typed, and two people’s typing in one text will
          merge. This shuts out older versions of Regraft: a tab or an installed app until it is
          updated, and a program or a command line until it is upgraded. They can still save the
          work that they have. It cannot be turned off again.
        </Confirm>
      )}
      {question === "delete" && (
        <Confirm
          title={`Delete ${quote(name)}?`}
          action="Delete workspace"
          onClose={onClose}
          onConfirm={() => {
            onClose();
            void feedback.track("Deleting the workspace…", () => shell.deleteWorkspace());
          }}
        >
          Its history and files leave the relay and this browser, and all its links stop working.
          This cannot be undone, unless you download an archive first.
        </Confirm>
      )}
    </>
  );
}
