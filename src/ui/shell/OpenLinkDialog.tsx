import { type ReactNode, useState } from "react";
import { formatLink, parseLink } from "../../protocol/link.js";
import { explain } from "../../store/shell/feedback.js";
import { Prompt } from "../common/Dialog.js";

/** A box to paste a link into, since an installed app has no address bar. */
export function OpenLinkDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [problem, setProblem] = useState<string>();
  const open = (text: string): void => {
    try {
      location.assign(formatLink(parseLink(text)));
      onClose();
    } catch (error) {
      setProblem(explain(error));
    }
  };
  return (
    <Prompt title="Open a link" label="Link" action="Open" onAnswer={open} onClose={onClose}>
      <p>Paste a link that you kept, or that someone shared with you.</p>
      {problem && (
        <p className="note danger" role="alert">
          {problem}
        </p>
      )}
    </Prompt>
  );
}
