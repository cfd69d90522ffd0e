import { Code, Eye, File, Pencil } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { formatSize } from "../../store/shell/sync-label.js";
import { type DecodedText, decodeText } from "../../workspace/formats/text.js";
import type { Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { Message } from "../common/Message.js";
import { Absence, NoPreview, OPENING } from "./Absence.js";
import { describeForm } from "./form-words.js";
import { Markdown } from "./markdown/Markdown.js";
import { Picture } from "./Picture.js";
import type { TextKind } from "./preview-kind.js";
import { InToolbar } from "./Toolbar.js";

/** A longer text is shown up to here, and cannot be edited. */
const MAX_TEXT_BYTES = 1 << 20;
/** Lines are laid out in blocks of this many, and only the blocks in view. */
const BLOCK_LINES = 200;

interface TextPreviewProps {
  readonly item: Item;
  readonly kind: TextKind;
  readonly blob: Blob;
  readonly onEdit?: (text: DecodedText) => void;
  readonly asSource?: boolean;
}

export function TextPreview({ item, kind, blob, onEdit, asSource }: TextPreviewProps): ReactNode {
  const [decoded, setDecoded] = useState<DecodedText | "binary" | "lost">();
  const [showsSource, setShowsSource] = useState(asSource);
  const isCut = blob.size > MAX_TEXT_BYTES;
  useEffect(() => {
    blob
      .slice(0, MAX_TEXT_BYTES)
      .arrayBuffer()
      .then(
        (bytes) => setDecoded(decodeText(new Uint8Array(bytes), isCut) ?? "binary"),
        () => setDecoded("lost"),
      );
  }, [blob, isCut]);

  if (!decoded) return OPENING;
  if (decoded === "binary") return <NoPreview />;
  if (decoded === "lost") {
    return (
      <Absence bytes={{ type: "unavailable", reason: "This browser's storage is not working." }} />
    );
  }

  const canRender = kind === "svg" || (kind === "markdown" && !isCut);
  const showSource = (): void => setShowsSource(true);
  const view = (): ReactNode => {
    if (decoded.text === "") return <Message icon={File} title="This file is empty" />;
    if (!canRender || showsSource) {
      return <Source text={decoded.text} name={item.name} isCode={kind !== "prose"} />;
    }
    if (kind === "markdown")
      return <Markdown item={item} text={decoded.text} onError={showSource} />;
    return (
      <div className="preview stage paper">
        <Picture blob={blob} isSvg alt={item.name} onError={showSource} />
      </div>
    );
  };
  return (
    <>
      <InToolbar>
        <span className="detail text-form">{describeForm(decoded)}</span>
        {canRender && (
          <Button
            look="quiet"
            icon={showsSource ? Eye : Code}
            onClick={() => setShowsSource(!showsSource)}
          >
            {showsSource ? "Preview" : "Source"}
          </Button>
        )}
        {onEdit && !isCut && (
          <Button look="quiet" icon={Pencil} onClick={() => onEdit(decoded)}>
            Edit
          </Button>
        )}
      </InToolbar>
      {view()}
      {isCut && (!canRender || showsSource) && (
        <p className="hint file-hint">
          This is the first {formatSize(MAX_TEXT_BYTES)}. Download the file to see the rest, or to
          edit it.
        </p>
      )}
    </>
  );
}

/** Code has line numbers and scrolls sideways. Prose wraps. */
function Source({
  text,
  name,
  isCode,
}: {
  text: string;
  name: string;
  isCode: boolean;
}): ReactNode {
  const blocks = useMemo(() => {
    const lines = text.replace(/\n$/, "").split("\n");
    return Array.from({ length: Math.ceil(lines.length / BLOCK_LINES) }, (_, block) => {
      const first = block * BLOCK_LINES;
      const some = lines.slice(first, first + BLOCK_LINES);
      return {
        text: `${some.join("\n")}\n`,
        numbers: some.map((_, at) => first + at + 1).join("\n"),
      };
    });
  }, [text]);
  return (
    <div
      className="preview source"
      data-code={isCode}
      role="document"
      aria-label={name}
      tabIndex={0}
    >
      {blocks.map((block, at) => (
        <pre key={at} data-numbers={isCode ? block.numbers : undefined}>
          <span>{block.text}</span>
        </pre>
      ))}
    </div>
  );
}
