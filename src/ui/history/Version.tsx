/** One version of a text or a file, small enough to stand beside another. */
import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { formatSize } from "../../store/shell/sync-label.js";
import type { FileContent, Id } from "../../workspace/item.js";
import { truncate } from "../../workspace/text/graphemes.js";
import { Button } from "../common/Button.js";
import { useApp } from "../common/context.js";
import { saveAs } from "../common/disk.js";
import "./version.css";

const MAX_SHOWN_LENGTH = 20_000;

export function TextVersion({ text }: { text: string }): ReactNode {
  return (
    <pre className="version" dir="auto" tabIndex={0}>
      {truncate(text, MAX_SHOWN_LENGTH) || <em>Empty</em>}
      {text.length > MAX_SHOWN_LENGTH && "…"}
    </pre>
  );
}

export function FileVersion({ file, content }: { file: Id; content: FileContent }): ReactNode {
  const { transfers } = useApp();
  const download = (): void => void transfers.download(file, saveAs, content);
  return (
    <div className="version-facts">
      <span className="detail">{formatSize(content.size)}</span>
      <Button look="quiet" icon={Download} onClick={download}>
        Download
      </Button>
    </div>
  );
}
