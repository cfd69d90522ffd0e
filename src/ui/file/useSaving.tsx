import { type ReactNode, useState } from "react";
import type { Draft } from "../../store/files/drafts.js";
import {
  arrivalFor,
  saveDraft,
  type SaveMode,
  takeInArrival,
} from "../../store/files/text-editing.js";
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

  const saveIn = async (what: Draft, chosen: TextForm, request: Request): Promise<void> => {
    dismiss();
    if (!isNeedless(what, request)) await saveDraft(app, what, request.mode, chosen);
    if (!request.staysOpen) drafts.closeIfSaved(key);
  };
  const saveOrAsk = (what: Draft, request: Request): void => {
    if (!isNeedless(what, request) && whyNotEncode(what.text, what.form)) setAsked(request);
    else void saveIn(what, what.form, request);
  };
  const save = (request: Request): void => {
    if (request.mode === "version" && text !== saved && arrivalFor(app.workspace, draft)) {
      void takeInArrival(app, draft).then((merged) => merged && saveOrAsk(merged, request));
    } else saveOrAsk(draft, request);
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
          <Button look="primary" onClick={() => void saveIn(draft, nearest, asked)}>
            Save as {describeForm(nearest)}
          </Button>
        </div>
      </Dialog>
    );
  }
  return { save, discard, dialog };
}

function isNeedless({ text, saved }: Draft, { mode }: Request): boolean {
  return text === saved && mode === "version";
}
