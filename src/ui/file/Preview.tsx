import { type ReactNode, useState } from "react";
import { formatSize } from "../../store/shell/sync-label.js";
import { MAX_OPENED_BYTES } from "../../store/files/transfers.js";
import type { DecodedText } from "../../workspace/formats/text.js";
import type { FileContent, Item } from "../../workspace/item.js";
import { Absence, NoPreview } from "./Absence.js";
import { PdfPreview } from "./pdf/PdfPreview.js";
import { Picture } from "./Picture.js";
import { Player } from "./Player.js";
import { type PreviewKind, previewKindOf } from "./preview-kind.js";
import { TextPreview } from "./TextPreview.js";
import { useBytes } from "./useBytes.js";

interface PreviewProps {
  readonly item: Item;
  /** Which of its versions. */
  readonly content: FileContent;
  /** If given, a text is offered for editing. */
  readonly onEdit?: (text: DecodedText) => void;
  /** Shows Markdown and SVG as their text. */
  readonly asSource?: boolean;
}

export function Preview(props: PreviewProps): ReactNode {
  const { item, content } = props;
  const kind = previewKindOf(item, content);
  if (kind === "none") return <NoPreview />;
  if (kind === "audio" || kind === "video") {
    return <Player key={content.hash} kind={kind} name={item.name} content={content} />;
  }
  if (content.size > MAX_OPENED_BYTES) {
    return (
      <NoPreview title="Too large to open here">
        {`Previews are for files of up to ${formatSize(MAX_OPENED_BYTES)}.`}
      </NoPreview>
    );
  }
  return <FromBytes key={content.hash} kind={kind} {...props} />;
}

type ReadKind = Exclude<PreviewKind, "none" | "audio" | "video">;

function FromBytes({ kind, content, ...props }: PreviewProps & { kind: ReadKind }): ReactNode {
  const bytes = useBytes(content);
  const [isBroken, setIsBroken] = useState(false);
  if (bytes.type !== "ready") return <Absence bytes={bytes} name={props.item.name} />;
  const { blob } = bytes;
  if (kind === "pdf") return <PdfPreview blob={blob} name={props.item.name} />;
  if (kind !== "image") return <TextPreview kind={kind} blob={blob} {...props} />;
  if (isBroken) return <NoPreview>This browser cannot show this picture.</NoPreview>;
  return (
    <div className="preview stage">
      <Picture blob={blob} isSvg={false} alt={props.item.name} onError={() => setIsBroken(true)} />
    </div>
  );
}
