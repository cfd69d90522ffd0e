import { CloudAlert, CloudCheck, CloudOff, Pencil, RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import { useShallow } from "zustand/react/shallow";
import { describeSync, describeWork } from "../../store/shell/sync-label.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { downloadArchive } from "./download-archive.js";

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
