import { CloudOff, KeyRound, LoaderCircle } from "lucide-react";
import { type ReactNode, useRef } from "react";
import type { App, AppState } from "../../store/app.js";
import { setupProblemOf } from "../../store/shell/sync-label.js";
import { AppContext, useAppState } from "../common/context.js";
import { ErrorBoundary } from "../common/ErrorBoundary.js";
import { Message } from "../common/Message.js";
import { DragArea } from "../drag/DragArea.js";
import { KeptTextNotice } from "../editor/KeptTextNotice.js";
import { Explorer } from "../explorer/Explorer.js";
import { MergeLog } from "../merges/MergeLog.js";
import { Pane } from "../pane/Pane.js";
import { Questions } from "../questions/Questions.js";
import { LostFilesWarning, SyncWarning } from "../status/SyncState.js";
import { Toasts } from "./Toasts.js";
import { TopBar } from "./TopBar.js";
import { useIsNarrow } from "./useIsNarrow.js";
import { useShortcuts } from "./useShortcuts.js";

/** One workspace on screen. It touches nothing outside its own element, so a page can hold several. */
export function WorkspaceView({ app, menu }: { app: App; menu?: ReactNode }): ReactNode {
  return (
    <AppContext value={app}>
      <Frame menu={menu} />
    </AppContext>
  );
}

function Frame({ menu }: { menu: ReactNode }): ReactNode {
  const area = useRef<HTMLDivElement>(null);
  const isNarrow = useIsNarrow(area);
  const question = useAppState((state) => state.question);
  useShortcuts(area);
  return (
    <DragArea area={area}>
      <ErrorBoundary part="The top bar">
        <TopBar menu={menu} />
      </ErrorBoundary>
      <div className="whole">
        <Body isNarrow={isNarrow} />
        <ErrorBoundary part="Notifications">
          <Toasts />
        </ErrorBoundary>
      </div>
      <ErrorBoundary part="Notices of merges">
        <MergeLog />
      </ErrorBoundary>
      <ErrorBoundary part="A dialog" resetKey={question}>
        <Questions />
      </ErrorBoundary>
    </DragArea>
  );
}

function Body({ isNarrow }: { isNarrow: boolean }): ReactNode {
  const isReady = useAppState((_, { workspace }) => workspace.isReady);
  const face = useAppState(sideToShow);
  if (!isReady) {
    return (
      <main className="whole">
        <NotReady />
      </main>
    );
  }
  return (
    <>
      <ErrorBoundary part="A warning">
        <SyncWarning />
        <LostFilesWarning />
        <KeptTextNotice />
      </ErrorBoundary>
      <div className="columns" data-face={face}>
        <Explorer isAlone={isNarrow && face === "explorer"} />
        <Pane />
      </div>
    </>
  );
}

/** The side to show where there is room for only one. For a folder, that is the explorer. */
function sideToShow(
  { outlines, screen, entry, search }: AppState,
  { workspace }: App,
): "explorer" | "pane" | "both" {
  if (entry?.side === "explorer") return "explorer";
  if (screen !== "item" || workspace.kindOf(outlines.pane.root) !== "folder") return "pane";
  return outlines.explorer.length === 0 && !search ? "both" : "explorer";
}

function NotReady(): ReactNode {
  const { connection, isCaughtUp } = useAppState((state) => state.status);
  const setupProblem = useAppState(({ status }) => setupProblemOf(status));
  if (connection.type === "refused") {
    return (
      <Message icon={KeyRound} title="This workspace cannot be opened">
        {connection.reason.message}
      </Message>
    );
  }
  if (setupProblem) {
    return (
      <Message icon={CloudOff} title="The relay is not set up correctly">
        {setupProblem} The workspace will open by itself once that is mended.
      </Message>
    );
  }
  if (connection.type === "offline") {
    return (
      <Message icon={CloudOff} title="This workspace is not on this device yet">
        {connection.reason.message} It will open by itself when the relay is back.
      </Message>
    );
  }
  return (
    <Message icon={LoaderCircle} title="Opening the workspace…">
      {isCaughtUp && "Its first content has yet to arrive from the person who made it."}
    </Message>
  );
}
