import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { type Draft, textSafety } from "../../store/files/drafts.js";
import { takeInArrival } from "../../store/files/text-editing.js";
import type { Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { ComparedVersion } from "./comparing/ComparedVersion.js";
import { describeForm } from "./form-words.js";
import { replaceText } from "./replace-text.js";
import { useArrival } from "./useArrival.js";
import { useSaving } from "./useSaving.js";

export function TextEditor({ item, draft }: { item: Item; draft: Draft }): ReactNode {
  const app = useApp();
  const { drafts } = app;
  const { save, discard, dialog } = useSaving(draft);
  const arrival = useArrival(draft);
  /** The hash of a version for which the user will not wait. */
  const [notAwaited, setNotAwaited] = useState<string>();
  const isStuck = arrival?.fit === "unknown" && arrival.content.hash === notAwaited;
  const conflict = arrival?.fit === "collides" || isStuck ? arrival : undefined;
  const isUnsafe = useAppState((state) => textSafety(state) === "unsafe");
  useEffect(() => drafts.show(draft.key), [drafts, draft.key]);

  const area = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    // This runs before React writes a merged text, which would send the caret to the end.
    return drafts.subscribe(() => {
      const text = drafts.get(draft.key)?.text;
      if (area.current && text !== undefined && text !== area.current.value)
        replaceText(area.current, text);
    });
  }, [drafts, draft.key]);
  const takeIn = (): void => {
    area.current?.focus();
    void takeInArrival(app, draft);
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    save({ mode: "version", staysOpen: true });
  };

  return (
    <>
      {conflict ? (
        <div className="file-notice" role="alert">
          <p>
            A new version arrived while you were editing, and cannot be merged with your text.
            Nothing is saved over it unless you say so.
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
      {arrival && !conflict && (
        <div className="file-notice calm" role="status">
          {arrival.fit === "merges" ? (
            <>
              <p>A new version changes other lines. Saving keeps those changes and yours.</p>
              <Button onClick={takeIn}>Merge now</Button>
            </>
          ) : (
            <>
              <p>A new version is on its way.</p>
              <Button onClick={() => setNotAwaited(arrival.content.hash)}>
                Choose what to keep
              </Button>
            </>
          )}
        </div>
      )}
      {isUnsafe && draft.text !== draft.saved && (
        <div className="file-notice" role="alert">
          <p>This browser cannot keep your unsaved text. Save it before you close the tab.</p>
        </div>
      )}
      <div className="side-by-side">
        <section>
          {conflict && <h2>Yours</h2>}
          <textarea
            ref={area}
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
        {conflict && (
          <section>
            <h2>Theirs</h2>
            <ComparedVersion
              item={item}
              content={conflict.content}
              other={conflict.mine}
              asSource
            />
          </section>
        )}
      </div>
      {dialog}
    </>
  );
}
