import { Check, Copy, RotateCw } from "lucide-react";
import { type ReactNode, useEffect, useId, useState } from "react";
import { explain } from "../../store/shell/feedback.js";
import { type Links, type Right, worksOnlyHere } from "../../store/shell/sharing.js";
import { Button, IconButton } from "../common/Button.js";
import { copyText } from "../common/clipboard.js";
import { useApp } from "../common/context.js";
import { Confirm, Dialog } from "../common/Dialog.js";

const RIGHTS: Record<Right, { label: string; allows: string; onReplace: string }> = {
  edit: {
    label: "Edit link",
    allows: "Can change everything in the workspace.",
    onReplace: "So is everyone with a view link that an editor handed out.",
  },
  view: { label: "View link", allows: "Can look and download.", onReplace: "" },
  owner: {
    label: "Owner link",
    allows: "Can also replace links and delete the workspace. Keep a copy: it is your way back in.",
    onReplace:
      "This browser gets the new one. If it has leaked, replace the other two links as well.",
  },
};

export function ShareDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { sharing } = useApp();
  const [links, setLinks] = useState<Links>();
  const [problem, setProblem] = useState<string>();
  const [replacing, setReplacing] = useState<Right>();
  const fail = (error: unknown): void => setProblem(explain(error));
  useEffect(() => void sharing.links().then(setLinks, fail), [sharing]);

  const replace = (right: Right): void => {
    setReplacing(undefined);
    setProblem(undefined);
    sharing.replace(right).then(setLinks, fail);
  };

  return (
    <Dialog title="Share this workspace" onClose={onClose}>
      {problem && (
        <p className="note danger" role="alert">
          {problem} Links are made and replaced there, so try again when it is back.
        </p>
      )}
      {!links && !problem && <p>Getting the links…</p>}
      {links?.view && worksOnlyHere(links.view) && (
        <div className="note">
          <p>
            These links work only on this machine. To open the server to your LAN, stop it and run
            this, then come back here:
          </p>
          <code>
            npm start -- --host 0.0.0.0{location.port !== "8080" && ` --port ${location.port}`}
          </code>
        </div>
      )}
      {(["edit", "view", "owner"] as const).map(
        (right) =>
          links?.[right] && (
            <LinkField
              key={links[right]}
              {...RIGHTS[right]}
              link={links[right]}
              onCopy={() => right === "owner" && sharing.setLinkKept(true)}
              onReplace={links.owner ? () => setReplacing(right) : undefined}
            />
          ),
      )}
      {links && <SyncCommand links={links} />}
      <p className="hint">
        Every link can read the whole history. That includes the names of items that were deleted
        for good, though not those files’ contents.
      </p>
      {replacing && (
        <Confirm
          title={`Replace the ${replacing} link?`}
          action="Replace"
          onConfirm={() => replace(replacing)}
          onClose={() => setReplacing(undefined)}
        >
          Everyone who has the old one is cut off at once. {RIGHTS[replacing].onReplace} Their
          unsent work stays on their devices, and is sent when they open a new link.
        </Confirm>
      )}
    </Dialog>
  );
}

/** It never shows the owner link, since a mirror keeps its link on disk and needs no more than to edit. */
function SyncCommand({ links: { edit, view } }: { links: Links }): ReactNode {
  const link = edit ?? view;
  if (!link) return null;
  const effect = edit
    ? "While it runs, changes go both ways. With the view link instead, the folder only follows the workspace."
    : "While it runs, the folder follows the workspace. Your own changes stay on your disk.";
  return (
    <details className="sync-command">
      <summary>Sync with a folder on your computer</summary>
      <LinkField
        key={link}
        label="Command for a terminal"
        allows={`It needs Regraft’s command line installed. Put a folder’s path in place of FOLDER. ${effect}`}
        link={`regraft sync FOLDER "${link}"`}
      />
    </details>
  );
}

interface LinkFieldProps {
  readonly label: string;
  readonly allows: string;
  readonly link: string;
  readonly onCopy?: () => void;
  readonly onReplace?: () => void;
}

function LinkField({ label, allows, link, onCopy, onReplace }: LinkFieldProps): ReactNode {
  const id = useId();
  const [isCopied, setIsCopied] = useState(false);
  const copy = async (): Promise<void> => {
    const isDone = await copyText(link);
    setIsCopied(isDone);
    if (isDone) onCopy?.();
  };

  return (
    <div className="field link-field" role="group" aria-describedby={`${id}-allows`}>
      <label htmlFor={id}>{label}</label>
      <span id={`${id}-allows`} className="hint">
        {allows}
      </span>
      <div>
        <input
          id={id}
          readOnly
          value={link}
          onCopy={onCopy}
          onFocus={({ target }) => target.select()}
        />
        <Button
          icon={isCopied ? Check : Copy}
          onClick={() => void copy()}
          onBlur={() => setIsCopied(false)}
        >
          {isCopied ? "Copied" : "Copy"}
        </Button>
        {onReplace && <IconButton label="Replace…" icon={RotateCw} onClick={onReplace} />}
      </div>
    </div>
  );
}
