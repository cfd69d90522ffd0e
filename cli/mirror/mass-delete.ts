import { createInterface } from "node:readline/promises";
import { OperatorError } from "../../server/operator-error.js";
import { plural } from "../transfer/reporter.js";
import type { Findings } from "./outgoing/scan.js";
import type { MirrorState } from "./state.js";

const MAX_UNASKED_FILES = 100;
/** Deletes within this long count together, since a slow `rm -r` spans many rounds. */
const MEMORY_MS = 60_000;

/** What to do when most files have vanished. Without one, it asks. */
export type MassDeletePolicy = "delete" | "fetch";

/** When most of the files vanish, a drive is missing or a command went wrong more often than it was meant. */
export class MassDeleteGuard {
  /** The deletes of the last minute, each with the number of files that there were before it. */
  private recent: { at: number; count: number; fileCount: number }[] = [];

  constructor(
    private readonly folder: string,
    private readonly policy: MassDeletePolicy | undefined,
    private readonly state: MirrorState,
  ) {}

  /** What has happened, if too many files have gone to delete unasked. Moves have been found by now. */
  whyAsk({ missing }: Findings): string | undefined {
    const { settings, baseline } = this.state;
    const { fileCount } = baseline;
    const count = [...missing].filter(({ children }) => !children).length;
    if (count === 0) return undefined;
    this.recent = this.recent.filter(({ at }) => Date.now() - at < MEMORY_MS);
    const deleted = this.recent.reduce((sum, it) => sum + it.count, 0);
    // Files that have come since make up for them, as when a branch is switched back and forth.
    const mostFiles = Math.max(fileCount, ...this.recent.map((it) => it.fileCount));
    const earlier = Math.min(deleted, mostFiles - fileCount);

    const isMost = count + earlier > Math.max(MAX_UNASKED_FILES, (fileCount + earlier) / 2);
    const isUnanswered = settings.heldDeletes !== undefined && count >= settings.heldDeletes / 2;
    if (!isMost && !isUnanswered) {
      this.recent.push({ at: Date.now(), count, fileCount });
      return undefined;
    }
    const share = `${plural(count, "file")} of ${fileCount.toLocaleString("en")}`;
    const before =
      earlier > 0 ? `, after ${plural(earlier, "file")} that went to the trash just before` : "";
    return `${share} ${count === 1 ? "has" : "have"} vanished from ${this.folder}${before}`;
  }

  /** Throws unless it may go on. If the files are to be fetched again, they are no longer `missing`. */
  async check(findings: Findings): Promise<void> {
    const { state } = this;
    const fact = this.whyAsk(findings);
    if (fact && !this.policy) {
      // So that a service that is restarted asks again.
      state.settings.heldDeletes = [...findings.missing].filter(({ children }) => !children).length;
      state.save();
    }
    const choice = fact && (this.policy ?? (await this.ask(fact)));
    state.settings.heldDeletes = undefined;
    if (choice) this.recent = [];
    if (choice !== "fetch") return;
    for (const tracked of findings.missing) findings.released.push(tracked);
    findings.missing.clear();
  }

  private async ask(fact: string): Promise<MassDeletePolicy> {
    if (process.stdin.isTTY && process.stderr.isTTY) {
      const terminal = createInterface({ input: process.stdin, output: process.stderr });
      const question = `${fact}.\nType "delete" to delete them for everyone, "fetch" to get them back, or Enter to stop: `;
      const answer = await terminal.question(question).catch(() => "");
      terminal.close();
      const choice = answer.trim().toLowerCase();
      if (choice === "delete" || choice === "fetch") return choice;
    }
    throw new OperatorError(
      `${fact}, so the mirror has stopped, and has not deleted them in the workspace. ` +
        "Run it with --allow-mass-delete if that was meant, or with --fetch-missing to get them back.",
    );
  }
}
