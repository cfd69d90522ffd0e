import { type ReactNode, useCallback } from "react";
import type { Id } from "../../workspace/item.js";
import { type TextKey, textOf } from "../../workspace/text/text-buffer.js";
import { truncate } from "../../workspace/text/graphemes.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { RichText } from "../text/RichText.js";
import { bindField } from "./bind-field.js";
import { OthersCarets } from "./OthersCarets.js";
import { pressText } from "./press-text.js";

/** Of a task's note, more than its first few lines can hold. The rest shows with the caret. */
const NOTE_PREVIEW = 1000;

interface EditableTextProps {
  /** The ID of its row, or of the open list for that one's note. */
  readonly row: Id;
  /** Undefined for a task that has yet to be written. */
  readonly item: Id | undefined;
  readonly textKey: TextKey;
}

/**
 * A name or a note to click into. With the caret, a text area lies over a hidden copy of the raw
 * text, which gives it its size and can be measured. Without, its links and markup show as such.
 */
export function EditableText({ row, item, textKey }: EditableTextProps): ReactNode {
  const app = useApp();
  const canEdit = useCanEdit();
  const caret = useAppState(({ caret }) =>
    caret?.row === row && caret.key === textKey ? caret : undefined,
  );
  const stored = useAppState((_, { workspace }) =>
    item ? textOf(workspace.item(item), textKey) : "",
  );
  const query = useAppState(({ search }) => search?.query);
  const isListNote = useAppState(({ outlines }) => outlines.pane.root === row);
  if (textKey === "note" && stored === "" && !caret) return null;
  const isPreview = textKey === "note" && !isListNote;

  return (
    <div
      className="text"
      dir="auto"
      // A click is turned into an offset in the text, which a translation would shift.
      translate="no"
      data-key={textKey}
      data-editable={canEdit}
      onMouseDown={(event) => canEdit && item && pressText(app, item, textKey, event)}
    >
      {caret ? (
        <div className="text-shown raw" aria-hidden>
          {/* An empty last line needs a character, to have a height and a place. */}
          <span data-start={0}>{caret.text.replace(/(^|\n)$/, "$1\u200b")}</span>
        </div>
      ) : (
        <div className="text-shown" data-preview={isPreview} data-blank={stored === ""}>
          <RichText
            text={isPreview ? truncate(stored, NOTE_PREVIEW) : stored}
            query={query}
            takesTab={isListNote}
          />
        </div>
      )}
      {caret && <Field key={caret.visit} textKey={textKey} />}
      {item && <OthersCarets item={item} textKey={textKey} shown={caret?.text} />}
    </div>
  );
}

/** React gives it no value: the editor does, at moments that disturb no composition. */
function Field({ textKey }: { textKey: TextKey }): ReactNode {
  const app = useApp();
  const bind = useCallback((field: HTMLTextAreaElement) => bindField(app, field), [app]);
  const isNote = textKey === "note";
  return (
    <textarea
      ref={bind}
      rows={1}
      aria-label={isNote ? "Note" : "Name"}
      aria-multiline={isNote}
      placeholder={isNote ? "Write a note" : undefined}
    />
  );
}
