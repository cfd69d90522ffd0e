import { type ReactNode, useState } from "react";
import type { Draft } from "../../store/files/drafts.js";
import { saveDraft, type SaveMode } from "../../store/files/text-editing.js";
import { nearestForm, type TextForm, whyNotEncode } from "../../workspace/formats/text.js";
import { Button } from "../common/Button.js";
import { useApp } from "../common/context.js";
import { Confirm, Dialog } from "../common/Dialog.js";
import { describeForm } from "./form-words.js";

interface Request {
  readonly mode: SaveMode;
  readonly staysOpen?: boolean;
}

interface Saving {
  readonly save: (request: Request) => void;
  readonly discard: () => void;
  /** The dialog that `save` or `discard` has opened, if any. */
  readonly dialog: ReactNode;
}

export function useSaving(draft: Draft): Saving {
  const app = useApp();
  const { drafts } = app;
  const { key, file, text, saved, form } = draft;
  const [asked, setAsked] = useState<Request | "discard">();
  const dismiss = (): void => setAsked(undefined);

  const saveIn = async (chosen: TextForm, { mode, staysOpen }: Request): Promise<void> => {
    dismiss();
    if (text !== saved || mode !== "version") await saveDraft(app, draft, mode, chosen);
    if (!staysOpen) drafts.closeIfSaved(key);
  };
  const save = (request: Request): void => {
    const isNeedless = text === saved && request.mode === "version";
    if (!isNeedless && whyNotEncode(text, form)) setAsked(request);
    else void saveIn(form, request);
  };
  const discard = (): void => (text === saved ? drafts.close(key) : setAsked("discard"));

  let dialog: ReactNode;
  if (asked === "discard") {
    dialog = (
      <Confirm
        title="Discard your changes?"
        action="Discard"
        onConfirm={() => drafts.close(key)}
        onClose={dismiss}
      >
        What you typed in {app.workspace.describe([file])} has not been saved.
      </Confirm>
    );
  } else if (asked) {
    const nearest = nearestForm(text, form);
    dialog = (
      <Dialog title="This file cannot be saved in the form that it has" onClose={dismiss}>
        <p>{whyNotEncode(text, form)}</p>
        <div className="dialog-actions">
          <Button onClick={dismiss}>Keep editing</Button>
          <Button look="primary" onClick={() => void saveIn(nearest, asked)}>
            Save as {describeForm(nearest)}
          </Button>
        </div>
      </Dialog>
    );
  }
  return { save, discard, dialog };
}
