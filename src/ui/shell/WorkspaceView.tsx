import { CloudOff, Eye, KeyRound, LoaderCircle, Share2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { App } from "../../store/app.js";
import { Button } from "../common/Button.js";
import { AppContext, useAppState, useCanEdit } from "../common/context.js";
import { Message } from "../common/Message.js";
import { DragArea } from "../drag/DragArea.js";
import { Explorer } from "../explorer/Explorer.js";
import { EraseDialog } from "../pane/EraseDialog.js";
import { Pane } from "../pane/Pane.js";
import { ShareDialog } from "../share/ShareDialog.js";
import { SyncState, SyncWarning } from "../status/SyncState.js";
import { Toasts } from "./Toasts.js";

/** One workspace on screen. It touches nothing outside its own element, so a page can hold several. */
export function WorkspaceView({ app, menu }: { app: App; menu?: ReactNode }): ReactNode {
  return (
    <AppContext value={app}>
      <DragArea>
        <TopBar menu={menu} />
        <Body />
        <Toasts />
        <EraseDialog />
      </DragArea>
    </AppContext>
  );
}

function TopBar({ menu }: { menu: ReactNode }): ReactNode {
  const [isSharing, setIsSharing] = useState(false);
  const canEdit = useCanEdit();
  return (
    <header className="top-bar">
      <img src="/icon.svg" alt="Regraft" width={24} height={24} />
      {menu}
      {!canEdit && (
        <span className="badge">
          <Eye aria-hidden /> View only
        </span>
      )}
      <SyncState />
      <Button look="primary" icon={Share2} onClick={() => setIsSharing(true)}>
        Share
      </Button>
      {isSharing && <ShareDialog onClose={() => setIsSharing(false)} />}
    </header>
  );
}

function Body(): ReactNode {
  const isReady = useAppState((_, { workspace }) => workspace.isReady);
  if (!isReady) {
    return (
      <main className="whole">
        <NotReady />
      </main>
    );
  }
  return (
    <>
      <SyncWarning />
      <div className="columns">
        <Explorer />
        <Pane />
      </div>
    </>
  );
}

function NotReady(): ReactNode {
  const { connection, isCaughtUp } = useAppState((state) => state.status);
  if (connection.type === "refused") {
    return (
      <Message icon={KeyRound} title="This workspace cannot be opened">
        {connection.reason.message}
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
