import {
  ArrowDownAZ,
  ArrowDownWideNarrow,
  Braces,
  Calendar,
  Ellipsis,
  FileUp,
  FolderPlus,
  FolderUp,
  Hand,
  History,
  Keyboard,
  ListPlus,
  Shapes,
  Trash2,
} from "lucide-react";
import type { ReactNode } from "react";
import type { App } from "../../store/app.js";
import { canEdit } from "../../store/session.js";
import { ORDERS } from "../../workspace/views/sorting.js";
import { ROOT } from "../../workspace/workspace.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { ErrorBoundary } from "../common/ErrorBoundary.js";
import { Landmark } from "../common/Landmark.js";
import { entry, type MenuGroups, when } from "../common/menu-entries.js";
import { MenuButton } from "../common/Menu.js";
import { useAddFiles } from "../common/useAddFiles.js";
import { LinkReminder } from "../share/LinkReminder.js";
import { foldingActions } from "../tree/row-actions.js";
import { Tree } from "../tree/Tree.js";
import { SearchField } from "./SearchField.js";
import { Splitter } from "./Splitter.js";

const ORDER_ENTRIES = {
  manual: { label: "Manual order", icon: Hand },
  name: { label: "Sort by name", icon: ArrowDownAZ },
  kind: { label: "Sort by kind", icon: Shapes },
  size: { label: "Sort by size", icon: ArrowDownWideNarrow },
};

/** `isAlone` is for when no pane shows beside it, which makes it the page's main part. */
export function Explorer({ isAlone }: { isAlone: boolean }): ReactNode {
  const app = useApp();
  const { items, navigation } = app;
  const addFiles = useAddFiles();
  const order = useAppState((state) => state.order);
  const isSearching = useAppState(({ search }) => search?.found !== undefined);
  const screen = useAppState((state) => state.screen);
  const isOverTrash = useAppState(({ drag }) => drag?.over?.target.type === "trash");

  return (
    <Landmark
      as="section"
      role={isAlone ? "main" : "navigation"}
      className="explorer"
      aria-label="Explorer"
    >
      <div className="explorer-bar">
        <h2 className="name" aria-level={isAlone ? 1 : undefined}>
          Files {order !== "manual" && <span className="hint">by {order}</span>}
        </h2>
        {useCanEdit() && (
          <>
            <IconButton
              label="New folder"
              icon={FolderPlus}
              onClick={() => items.create("folder")}
            />
            <IconButton label="New list" icon={ListPlus} onClick={() => items.create("list")} />
            <IconButton label="Upload files" icon={FileUp} onClick={() => addFiles("files")} />
            <IconButton
              label="Upload a folder"
              icon={FolderUp}
              onClick={() => addFiles("folder")}
            />
          </>
        )}
        <MenuButton label="View and more" icon={Ellipsis} groups={() => viewActions(app)} />
      </div>
      <ErrorBoundary part="Search">
        <SearchField />
      </ErrorBoundary>
      <ErrorBoundary part="The files">
        <Tree
          side="explorer"
          label="Files"
          role="tree"
          whenEmpty={
            <p className="tree-empty">
              {isSearching ? "No name or task has those words." : "Nothing here yet."}
            </p>
          }
          onBlankClick={() => navigation.open(ROOT)}
        />
      </ErrorBoundary>
      <LinkReminder />
      <div className="explorer-foot">
        <Button
          look="quiet"
          icon={Calendar}
          aria-pressed={screen === "agenda"}
          onClick={() => navigation.openScreen("agenda")}
        >
          Agenda
        </Button>
        <Button
          look="quiet"
          icon={Trash2}
          aria-pressed={screen === "trash"}
          data-drop="trash"
          data-target={isOverTrash}
          onClick={() => navigation.openScreen("trash")}
        >
          Trash
        </Button>
        <Button
          look="quiet"
          icon={History}
          aria-pressed={screen === "history"}
          onClick={() => navigation.open(ROOT, "history")}
        >
          History
        </Button>
      </div>
      <Splitter />
    </Landmark>
  );
}

function viewActions(app: App): MenuGroups {
  const { navigation, items } = app;
  const state = app.store.getState();
  return [
    when(
      canEdit(state),
      entry("New JSON item", Braces, () => items.create("json")),
    ),
    ORDERS.map((order) => ({
      ...ORDER_ENTRIES[order],
      isChosen: order === state.order,
      run: () => navigation.setOptions({ order }),
    })),
    foldingActions(app, "explorer"),
    [entry("Keyboard shortcuts", Keyboard, () => app.feedback.ask({ type: "shortcuts" }), "?")],
  ];
}
