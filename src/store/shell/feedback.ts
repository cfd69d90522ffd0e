import { BatchError } from "../../crdt/index.js";
import { Refusal } from "../../protocol/refusal.js";
import { CommandError } from "../../workspace/command-error.js";
import type { SliceStore } from "../slice.js";
import type { Question } from "./question.js";

export interface Toast {
  readonly key: number;
  readonly tone: "plain" | "problem";
  readonly text: string;
  /** Lines that are shown on request, when there are too many for the text. */
  readonly details?: readonly string[];
  readonly action?: { readonly label: string; readonly run: () => void };
}

/** A long job, such as reading a dropped folder. */
export interface Job {
  readonly key: number;
  readonly label: string;
  /** From 0 to 1, or undefined while its size is unknown. */
  readonly progress?: number;
  readonly cancel?: () => void;
}

export interface FeedbackState {
  readonly jobs: readonly Job[];
  readonly toasts: readonly Toast[];
  /** For screen readers. */
  readonly announcement: string;
  readonly question?: Question;
}

const COUNT = new Intl.NumberFormat("en");
const MAX_TOASTS = 3;
const MAX_LINES_IN_TEXT = 3;

/** The words for an error that a user can cause. Any other is a bug, and is rethrown. */
export function explain(error: unknown): string {
  if (error instanceof CommandError || error instanceof Refusal || error instanceof BatchError) {
    return error.message;
  }
  throw error;
}

export function plural(count: number, noun: string): string {
  return `${COUNT.format(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export type ReportProgress = (label: string, progress?: number) => void;

/** In a progress bar, opening a file counts as much as reading this many bytes of it. */
const OPENING_BYTES = 100_000;

/** Turns the client's reports on some files into a bar's. */
export function progressOfFiles(
  report: ReportProgress,
  label: string,
  all: readonly { size: number }[],
): (files: number, bytes: number) => void {
  const total = all.reduce((sum, { size }) => sum + OPENING_BYTES + size, 0);
  let done = 0;
  return (files, bytes) =>
    report(label, Math.min(1, (done += files * OPENING_BYTES + bytes) / total));
}

/** Tells the user what is going on: toasts, progress, announcements and dialogs. */
export class Feedback {
  private nextKey = 0;

  constructor(private readonly store: SliceStore<FeedbackState>) {
    store.setState({ jobs: [], toasts: [], announcement: "" });
  }

  say(text: string, action?: Toast["action"]): void {
    this.toast({ tone: "plain", text, action });
  }

  showError(text: string): void {
    this.toast({ tone: "problem", text });
  }

  /** Says what did not go as asked: a summary, and a sentence for each case. */
  itemize(summary: string, lines: readonly string[]): void {
    if (lines.length === 0) return;
    const text = [summary, ...lines.slice(0, MAX_LINES_IN_TEXT)].join(" ");
    this.toast({ tone: "problem", text, details: lines.slice(MAX_LINES_IN_TEXT) });
  }

  announce(announcement: string): void {
    this.store.setState({ announcement });
  }

  /** Opens a dialog. Undefined closes it. */
  ask(question: Question | undefined): void {
    this.store.setState({ question });
  }

  dismiss(isDone: (toast: Toast) => boolean): void {
    this.store.setState(({ toasts }) => ({ toasts: toasts.filter((toast) => !isDone(toast)) }));
  }

  /** Runs a command. If it is refused, says why and returns undefined. */
  attempt<Result>(command: () => Result): Result | undefined {
    try {
      return command();
    } catch (error) {
      this.showError(explain(error));
      return undefined;
    }
  }

  /** Runs a long job that the user can cancel. From then on, `report` throws. */
  trackCancellable(
    label: string,
    work: (report: ReportProgress, signal: AbortSignal) => Promise<void>,
  ): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const run = async (show: ReportProgress): Promise<void> => {
      const report: ReportProgress = (...state) => {
        signal.throwIfAborted();
        show(...state);
      };
      const cancelled = new Promise((resolve) => signal.addEventListener("abort", resolve));
      await Promise.race([cancelled, work(report, signal)]);
    };
    return this.track(label, run, () => controller.abort());
  }

  /** Runs a long job with its progress on show. If it is refused, says why. */
  async track(
    label: string,
    work: (report: ReportProgress) => Promise<void>,
    cancel?: () => void,
  ): Promise<void> {
    const key = this.nextKey++;
    let shown = "";
    const show = (job?: Job): void =>
      this.store.setState(({ jobs }) => ({
        jobs: [...jobs.filter((other) => other.key !== key), ...(job ? [job] : [])].sort(
          (a, b) => a.key - b.key,
        ),
      }));
    const report: ReportProgress = (label, progress) => {
      // A redraw for each percent is plenty.
      const look = `${label} ${Math.floor((progress ?? -1) * 100)}`;
      if (look !== shown) show({ key, label, progress, cancel });
      shown = look;
    };

    report(label);
    try {
      await work(report);
    } catch (error) {
      this.showError(explain(error));
    } finally {
      show();
    }
  }

  private toast(toast: Omit<Toast, "key">): void {
    this.store.setState(({ toasts }) => {
      const others = toasts.filter(({ text }) => text !== toast.text);
      return { toasts: [...others, { ...toast, key: this.nextKey++ }].slice(-MAX_TOASTS) };
    });
  }
}
