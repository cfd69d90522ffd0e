import { type KeyboardEvent, type ReactNode, useEffect } from "react";
import { type Draft, textSafety } from "../../store/files/drafts.js";
import { arrivalFor } from "../../store/files/text-editing.js";
import type { Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState, useDocumentVersion } from "../common/context.js";
import { describeForm } from "./form-words.js";
import { Preview } from "./Preview.js";
import { useSaving } from "./useSaving.js";

export function TextEditor({ item, draft }: { item: Item; draft: Draft }): ReactNode {
  useDocumentVersion();
  const { workspace, drafts } = useApp();
  const { save, discard, dialog } = useSaving(draft);
  const arrival = arrivalFor(workspace, draft);
  const isUnsafe = useAppState((state) => textSafety(state) === "unsafe");
  useEffect(() => drafts.show(draft.key), [drafts, draft.key]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (!arrival) save({ mode: "version", staysOpen: true });
  };

  return (
    <>
      {arrival ? (
        <div className="file-notice" role="alert">
          <p>
            A new version arrived while you were editing. Nothing is saved over it unless you say
            so.
          </p>
          <Button look="primary" onClick={() => save({ mode: "copy" })}>
            Keep both
          </Button>
          <Button onClick={() => save({ mode: "over" })}>Replace theirs</Button>
          <Button onClick={discard}>Discard mine</Button>
        </div>
      ) : (
        <div className="file-bar">
          <span className="detail name">
            {draft.text === draft.saved ? "Editing" : "Unsaved changes"} ·{" "}
            {describeForm(draft.form)}
          </span>
          <Button look="quiet" onClick={discard}>
            {draft.text === draft.saved ? "Close" : "Discard"}
          </Button>
          <Button look="primary" onClick={() => save({ mode: "version" })}>
            Save
          </Button>
        </div>
      )}
      {isUnsafe && draft.text !== draft.saved && (
        <div className="file-notice" role="alert">
          <p>This browser cannot keep your unsaved text. Save it before you close the tab.</p>
        </div>
      )}
      <div className="side-by-side">
        <section>
          {arrival && <h2>Yours</h2>}
          <textarea
            className="preview editor"
            aria-label={`Text of ${item.name}`}
            autoFocus
            spellCheck={false}
            autoCapitalize="off"
            value={draft.text}
            onChange={({ target }) => drafts.update(draft.key, { text: target.value })}
            onKeyDown={onKeyDown}
          />
        </section>
        {arrival && (
          <section>
            <h2>Theirs</h2>
            <Preview item={item} content={arrival} asSource />
          </section>
        )}
      </div>
      {dialog}
    </>
  );
}
