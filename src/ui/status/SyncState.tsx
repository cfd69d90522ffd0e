import { CloudAlert, CloudCheck, CloudOff, Pencil, RefreshCw } from "lucide-react";
import { type ReactNode, useMemo } from "react";
import { useShallow } from "zustand/react/shallow";
import { describeSync, describeWork } from "../../store/shell/sync-label.js";
import { quote } from "../../workspace/quoting.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { downloadArchive } from "./download-archive.js";

const MAX_NAMED = 3;

const ICONS = {
  saved: CloudCheck,
  draft: Pencil,
  busy: RefreshCw,
  away: CloudOff,
  danger: CloudAlert,
};

export function SyncState(): ReactNode {
  const { tone, label } = useAppState(useShallow(describeWork));
  // A screen reader is not to interrupt typing with every save.
  const isQuiet = useAppState(({ caret }) => caret !== undefined) && tone !== "danger";
  const Icon = ICONS[tone];
  return (
    <div
      className="sync"
      role="status"
      aria-label="Sync"
      aria-live={isQuiet ? "off" : undefined}
      data-tone={tone}
      title={label}
    >
      <Icon aria-hidden />
      <span className="name">{label}</span>
    </div>
  );
}

/** Says why work is not getting to the relay, and offers a way to take it along. */
export function SyncWarning(): ReactNode {
  const app = useApp();
  const warning = useAppState(({ status }) => describeSync(status).warning);
  if (!warning) return null;
  return (
    <div className="banner" role="alert">
      <p>{warning}</p>
      <Button onClick={() => void downloadArchive(app)}>Download an archive</Button>
      <Button onClick={() => app.session.reconnect()}>Try again</Button>
    </div>
  );
}

/** Names the files whose bytes this device lost before it had sent them. */
export function LostFilesWarning(): ReactNode {
  const { client } = useApp();
  const lost = useAppState(({ status }) => status.lostFiles);
  const names = useMemo(() => (lost?.length ? lost.map(client.namesByHash()) : []), [client, lost]);
  if (names.length === 0) return null;
  const named = names.slice(0, MAX_NAMED).map((name) => quote(name));
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "";
  const them = names.length === 1 ? "it" : "them";
  return (
    <div className="banner" role="alert">
      <p>
        This browser lost the contents of {named.join(", ") + more} before they were sent. Add{" "}
        {them} again, or delete {them} for good.
      </p>
    </div>
  );
}
