import { type ReactNode, useMemo, useState } from "react";
import { Comparison } from "../../../workspace/files/merging/differing-lines.js";
import type { FileContent, Item } from "../../../workspace/item.js";
import { Button } from "../../common/Button.js";
import { OPENING } from "../Absence.js";
import { isTextKind, previewKindOf } from "../preview-kind.js";
import { Preview } from "../Preview.js";
import { useText } from "../useText.js";
import { DifferingLines } from "./DifferingLines.js";
import "./comparing.css";

interface ComparedVersionProps {
  readonly item: Item;
  readonly content: FileContent;
  /** The version, or the text, that it is compared with. */
  readonly other: FileContent | string | undefined;
  /** True for one of two versions that are compared with each other. */
  readonly isFirst?: boolean;
  readonly asSource?: boolean;
}

/** The lines in which a version differs from another, or its preview if they cannot be compared. */
export function ComparedVersion({
  item,
  content,
  other,
  isFirst = false,
  asSource,
}: ComparedVersionProps): ReactNode {
  const isText = isTextKind(previewKindOf(item, content));
  const own = useText(isText ? content : undefined);
  const read = useText(isText && typeof other === "object" ? other : undefined);
  const text = own.type === "ready" ? own.text : undefined;
  const otherText =
    typeof other === "string" ? other : read.type === "ready" ? read.text : undefined;
  const comparison = useMemo(
    () => text !== undefined && otherText !== undefined && new Comparison(text, otherText, isFirst),
    [text, otherText, isFirst],
  );
  const [showsAll, setShowsAll] = useState(false);

  if (own.type === "loading" || (own.type === "ready" && read.type === "loading")) return OPENING;
  const preview = <Preview item={item} content={content} asSource={asSource} />;
  if (!comparison) return preview;
  if (comparison.isSame) {
    return (
      <>
        <p className="hint">The lines are the same. Only line ends or the encoding differ.</p>
        {preview}
      </>
    );
  }
  return (
    <>
      {showsAll ? preview : <DifferingLines comparison={comparison} name={item.name} />}
      <Button look="quiet" className="compare-switch" onClick={() => setShowsAll(!showsAll)}>
        {showsAll ? "Show the lines that differ" : "Show the whole file"}
      </Button>
    </>
  );
}
