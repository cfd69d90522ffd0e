import { X } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import type { Toast } from "../../store/feedback.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";

const TOAST_MS = 8000;

/** The corner that says what is going on: long jobs, results and problems. */
export function Toasts(): ReactNode {
  const jobs = useAppState((state) => state.jobs);
  const toasts = useAppState((state) => state.toasts);
  const announcement = useAppState((state) => state.announcement);
  return (
    <section className="toasts" aria-label="Notifications">
      {jobs.map(({ key, label, progress }) => (
        <label key={key} className="toast job">
          <span className="name">{label}</span>
          <progress value={progress} />
        </label>
      ))}
      <div aria-live="polite">
        {toasts.map((toast) => (
          <ToastView key={toast.key} toast={toast} />
        ))}
        <span className="visually-hidden">{announcement}</span>
      </div>
    </section>
  );
}

function ToastView({ toast: { key, tone, text, action } }: { toast: Toast }): ReactNode {
  const { feedback } = useApp();
  useEffect(() => {
    // A problem stays until it has been seen and dismissed.
    const timer = tone === "plain" ? setTimeout(() => feedback.dismiss(key), TOAST_MS) : undefined;
    return () => clearTimeout(timer);
  }, [feedback, key, tone]);

  const act = (): void => {
    feedback.dismiss(key);
    action?.run();
  };
  return (
    <div className="toast" data-tone={tone} role={tone === "problem" ? "alert" : undefined}>
      <p>{text}</p>
      {action && <Button onClick={act}>{action.label}</Button>}
      <IconButton label="Dismiss" icon={X} onClick={() => feedback.dismiss(key)} />
    </div>
  );
}
