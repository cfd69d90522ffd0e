import { X } from "lucide-react";
import { type ReactNode, useEffect, useId, useRef, useState } from "react";
import { Button, IconButton } from "./Button.js";

interface DialogProps {
  readonly title: string;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** The platform's modal dialog. Radix's injects a style sheet, which the page's CSP forbids. */
export function Dialog({ title, onClose, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => {
    const opener = document.activeElement;
    if (!dialog.current?.open) dialog.current?.showModal();
    return () => {
      // The answer may have sent the focus somewhere itself.
      if (opener instanceof HTMLElement && document.activeElement === document.body) opener.focus();
    };
  }, []);

  return (
    <dialog
      ref={dialog}
      className="dialog"
      aria-labelledby={titleId}
      // React bubbles this event, which would close the dialog around this one too.
      onClose={({ target, currentTarget }) => target === currentTarget && onClose()}
    >
      <h2 id={titleId}>{title}</h2>
      {children}
      <IconButton label="Close" icon={X} onClick={onClose} />
    </dialog>
  );
}

interface QuestionProps extends DialogProps {
  readonly action: string;
}

/** Asks before something that cannot be undone. */
export function Confirm({
  action,
  onConfirm,
  children,
  ...dialog
}: QuestionProps & { onConfirm: () => void }): ReactNode {
  return (
    <Dialog {...dialog}>
      <p>{children}</p>
      <div className="dialog-actions">
        <Button onClick={dialog.onClose}>Cancel</Button>
        <Button look="danger" onClick={onConfirm}>
          {action}
        </Button>
      </div>
    </Dialog>
  );
}

interface PromptProps extends Omit<QuestionProps, "children"> {
  readonly label: string;
  readonly initial?: string;
  readonly type?: "text" | "password";
  readonly maxLength?: number;
  readonly onAnswer: (text: string) => void;
  readonly children?: ReactNode;
}

/** Asks for one line of text. */
export function Prompt(props: PromptProps): ReactNode {
  const {
    title,
    label,
    action,
    initial = "",
    type,
    maxLength,
    onAnswer,
    onClose,
    children,
  } = props;
  const [text, setText] = useState(initial);
  return (
    <Dialog title={title} onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          onAnswer(text.trim());
        }}
      >
        {children}
        <label className="field">
          {label}
          <input
            type={type}
            maxLength={maxLength}
            dir="auto"
            value={text}
            onChange={({ target }) => setText(target.value)}
            onFocus={({ target }) => target.select()}
          />
        </label>
        <div className="dialog-actions">
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" look="primary" disabled={text.trim() === ""}>
            {action}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
