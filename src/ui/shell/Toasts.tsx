import { X } from "lucide-react";
import { type ReactNode, useCallback, useEffect, useId } from "react";
import { type Job, plural, type Toast } from "../../store/shell/feedback.js";
import { formatSize } from "../../store/shell/sync-label.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { Landmark } from "../common/Landmark.js";
import { onDemand } from "../common/on-demand.js";
import "./toasts.css";

const DraftReminders = onDemand(
  async () => (await import("../file/DraftReminders.js")).DraftReminders,
);

const TOAST_MS = 8000;

/** The corner that says what is going on: long jobs, results and problems. */
export function Toasts(): ReactNode {
  const jobs = useAppState((state) => state.jobs);
  const toasts = useAppState((state) => state.toasts);
  const announcement = useAppState((state) => state.announcement);
  const hasDrafts = useAppState(({ drafts }) => drafts.size > 0);
  return (
    <Landmark as="section" className="toasts" aria-label="Notifications">
      {hasDrafts && <DraftReminders />}
      <UploadView />
      {jobs.map(({ key, ...job }) => (
        <JobView key={key} {...job} />
      ))}
      <div aria-live="polite">
        {toasts.map((toast) => (
          <ToastView key={toast.key} toast={toast} />
        ))}
        <span className="visually-hidden">{announcement}</span>
      </div>
    </Landmark>
  );
}

function JobView({
  label,
  progress,
  cancel,
  detail,
}: Omit<Job, "key"> & { detail?: string }): ReactNode {
  const labelId = useId();
  return (
    <div className="toast work">
      <div>
        <span id={labelId} className="name">
          {label}
        </span>
        <progress value={progress} aria-labelledby={labelId} />
        {detail && <span className="detail">{detail}</span>}
      </div>
      {cancel && (
        <Button aria-describedby={labelId} onClick={cancel}>
          Cancel
        </Button>
      )}
    </div>
  );
}

/** While nothing can be sent, the sync state says what is waiting and why. */
function UploadView(): ReactNode {
  const { uploads } = useApp();
  const upload = useAppState((state) => state.upload);
  const filesLeft = useAppState(({ status }) => status.unsentFiles);
  const isSending = useAppState(({ status }) => status.isCaughtUp && !status.refusal);
  if (!upload || !isSending) return null;
  const { bytesLeft, bytesInAll, canCancel } = upload;
  const sent = bytesInAll - bytesLeft;
  return (
    <JobView
      label={`Uploading ${plural(filesLeft, "file")}`}
      progress={sent / (bytesInAll || 1)}
      detail={`${formatSize(sent)} of ${formatSize(bytesInAll)}`}
      cancel={canCancel ? () => uploads.cancel() : undefined}
    />
  );
}

function ToastView({ toast }: { toast: Toast }): ReactNode {
  const { tone, text, details = [], action } = toast;
  const { feedback } = useApp();
  const dismiss = useCallback(() => feedback.dismiss((each) => each === toast), [feedback, toast]);
  useEffect(() => {
    // A problem stays until it has been seen and dismissed.
    const timer = tone === "plain" ? setTimeout(dismiss, TOAST_MS) : undefined;
    return () => clearTimeout(timer);
  }, [dismiss, tone]);

  const act = (): void => {
    dismiss();
    action?.run();
  };
  return (
    <div className="toast" data-tone={tone} role={tone === "problem" ? "alert" : undefined}>
      <div className="toast-text">
        <p>{text}</p>
        {details.length > 0 && (
          <details>
            <summary>And {details.length.toLocaleString("en")} more</summary>
            <p tabIndex={0}>{details.join("\n")}</p>
          </details>
        )}
      </div>
      {action && <Button onClick={act}>{action.label}</Button>}
      <IconButton label="Dismiss" icon={X} onClick={dismiss} />
    </div>
  );
}
