import { getSystemErrorMap } from "node:util";
import { formatSize } from "../../src/protocol/sizes.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { FileUnavailable } from "../../src/sync/files/file-unavailable.js";
import type { Session } from "../../src/sync/session.js";
import { CommandError } from "../../src/workspace/command-error.js";
import { messageOf, OperatorError } from "../../server/operator-error.js";

const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";
/** In the bar, opening a file counts as much as this many bytes of it. */
const OPENING_BYTES = 20_000;

const ABSENCES: Record<FileUnavailable["why"], string> = {
  waiting: "its contents have not reached the relay yet.",
  damaged: "its contents are damaged on the relay. Adding the same file again heals it.",
  lost: "its contents were lost before they were sent.",
  offline: "the relay cannot be reached.",
};

interface Sized {
  readonly size: number;
}

/** What a transfer says on stderr: a progress bar if that is a terminal, and what went amiss. */
export class Reporter {
  /** How many items were left out that should not have been. */
  failures = 0;

  private stage = { label: "", files: 0, bytes: 0 };
  private done = { files: 0, bytes: 0 };
  private drawn = -Infinity;

  /** Runs a command. Whatever its user can mend ends it with one line and no stack. */
  static async run(work: (reporter: Reporter) => Promise<void>): Promise<void> {
    const reporter = new Reporter();
    try {
      await work(reporter);
    } catch (error) {
      if (!(error instanceof CommandError || isSystemError(error))) throw error;
      throw new OperatorError(printable(error.message));
    } finally {
      reporter.clear();
    }
    if (reporter.failures > 0) {
      throw new OperatorError(`Left out ${plural(reporter.failures, "item")}, as listed above.`);
    }
  }

  begin(label: string, files: readonly Sized[]): void {
    this.stage = { label, files: files.length, bytes: totalSize(files) };
    this.done = { files: 0, bytes: 0 };
    this.drawn = -Infinity;
    this.advance(0, 0);
  }

  advance(files: number, bytes: number): void {
    const { stage, done } = this;
    done.files += files;
    done.bytes += bytes;
    if (!process.stderr.isTTY || performance.now() - this.drawn < REDRAW_MS) return;
    this.drawn = performance.now();
    const weigh = (part: typeof done): number => part.files * OPENING_BYTES + part.bytes;
    const bar = "█".repeat(BAR_WIDTH * Math.min(1, weigh(done) / (weigh(stage) || 1)));
    const counts = `${done.files}/${stage.files} files, ${formatSize(done.bytes)}`;
    const line = `${stage.label} ${bar.padEnd(BAR_WIDTH, "░")} ${counts}`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }

  /** Begins a stage, and returns the option by which the client reports on it. */
  track(label: string, files: readonly Sized[]): { onProgress: Reporter["advance"] } {
    this.begin(label, files);
    return { onProgress: (count, bytes) => this.advance(count, bytes) };
  }

  async *counting(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    for await (const piece of pieces) {
      this.advance(0, piece.length);
      yield piece;
    }
  }

  followUploads(session: Session): void {
    if (!process.stderr.isTTY) return;
    const stage = (this.stage = { label: "Sending", files: 0, bytes: 0 });
    session.subscribe(() => {
      const { unsentFiles, unsentBytes } = session.status;
      if (unsentFiles === 0) return;
      stage.files = Math.max(stage.files, unsentFiles);
      stage.bytes = Math.max(stage.bytes, unsentBytes);
      this.done = { files: stage.files - unsentFiles, bytes: stage.bytes - unsentBytes };
      this.advance(0, 0);
    });
  }

  /** For what was done on purpose. */
  note(message: string): void {
    this.clear();
    console.error(printable(message));
  }

  /** The rest goes on, and the command fails at its end. */
  leaveOut(path: string, cause: unknown): void {
    this.failures++;
    this.note(`Left out “${path}”: ${describeCause(cause)}`);
  }

  /** A line of the result, on stdout. */
  say(line: string): void {
    this.clear();
    console.log(line);
  }

  /** The same, for a line with names in it. */
  tell(line: string): void {
    this.say(printable(line));
  }

  private clear(): void {
    if (this.drawn > -Infinity) process.stderr.write(CLEAR_LINE);
    this.drawn = -Infinity;
  }
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function describeFiles(files: readonly Sized[]): string {
  return `${plural(files.length, "file")} (${formatSize(totalSize(files))})`;
}

export function describeCause(cause: unknown): string {
  if (cause instanceof FileUnavailable) return ABSENCES[cause.why];
  if (cause instanceof Refusal && cause.code === "bad-request") {
    return cause.cause ? describeCause(cause.cause) : "it changed while it was being imported.";
  }
  const words = isSystemError(cause) && getSystemErrorMap().get(cause.errno ?? 0)?.[1];
  return words ? `${words}.` : messageOf(cause);
}

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && "syscall" in error;
}

function totalSize(files: readonly Sized[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/** A name must not be able to steer the terminal. */
function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
