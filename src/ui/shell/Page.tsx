import { CircleAlert, LoaderCircle } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useStore } from "zustand";
import { explain } from "../../store/shell/feedback.js";
import { recentWorkspaces } from "../../store/shell/recent.js";
import type { RelayApp, Shell } from "../../store/shell/shell.js";
import { ROOT } from "../../workspace/workspace.js";
import { Button } from "../common/Button.js";
import { Prompt } from "../common/Dialog.js";
import { Message } from "../common/Message.js";
import { useKeptTyping } from "../editor/useKeptTyping.js";
import { OpenLinkDialog } from "./OpenLinkDialog.js";
import { UpdateNotice } from "./UpdateNotice.js";
import { WorkspaceMenu } from "./WorkspaceMenu.js";
import { WorkspaceView } from "./WorkspaceView.js";

/** All that belongs to the browser's page and not to a workspace. */
export function Page({ shell }: { shell: Shell }): ReactNode {
  const { screen, tokenQuestion } = useStore(shell.store);
  const app = screen.type === "open" ? screen.app : undefined;
  return (
    <>
      <UpdateNotice app={app} shell={shell} />
      {app ? (
        <OpenPage key={app.session.api.workspace} app={app} shell={shell} />
      ) : (
        <main className="whole">
          {screen.type === "problem" ? (
            <Problem {...screen} shell={shell} />
          ) : (
            <Message icon={LoaderCircle} title="Opening…" />
          )}
        </main>
      )}
      {tokenQuestion && (
        <Prompt
          key={String(tokenQuestion.wasWrong)}
          title="This relay needs a token"
          label="Token"
          type="password"
          action="Make a workspace"
          onAnswer={(token) => tokenQuestion.answer(token)}
          onClose={() => tokenQuestion.answer()}
        >
          <p>
            {tokenQuestion.wasWrong && <strong>That is not the token. </strong>}
            Whoever runs it has the token for making workspaces. To join one, you need only its
            link.
          </p>
        </Prompt>
      )}
    </>
  );
}

function OpenPage({ app, shell }: { app: RelayApp; shell: Shell }): ReactNode {
  const name = useStore(app.store, () => app.workspace.isReady && app.workspace.item(ROOT).name);
  useEffect(() => {
    document.title = name ? `${name} · Regraft` : "Regraft";
  }, [name]);

  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal };
    addEventListener("online", () => app.session.reconnect(), options);
    addEventListener("offline", () => app.session.noteNetworkLoss(), options);
    return () => listening.abort();
  }, [app]);

  useKeptTyping(app);

  return <WorkspaceView app={app} menu={<WorkspaceMenu shell={shell} />} />;
}

function Problem({ title, text, shell }: { title: string; text: string; shell: Shell }): ReactNode {
  const [failure, setFailure] = useState<string>();
  const create = (): void =>
    void shell.createWorkspace().catch((error: unknown) => setFailure(explain(error)));
  const [asksForLink, setAsksForLink] = useState(false);
  const last = recentWorkspaces().at(0);
  const actions = (
    <>
      {last && (
        <Button onClick={() => void shell.switchTo(last.id)}>Open your last workspace</Button>
      )}
      <Button onClick={() => setAsksForLink(true)}>Open a link…</Button>
      <Button onClick={create}>Make a new workspace</Button>
    </>
  );
  return (
    <>
      <Message icon={CircleAlert} title={title} actions={actions}>
        {failure ?? text}
      </Message>
      {asksForLink && <OpenLinkDialog onClose={() => setAsksForLink(false)} />}
    </>
  );
}
