import { createInterface } from "node:readline/promises";
import { OperatorError } from "../../server/operator-error.js";
import { plural } from "../transfer/reporter.js";
import type { Findings } from "./outgoing/scan.js";

const MAX_UNASKED_FILES = 100;
/** Deletes within this long count together, since a slow `rm -r` spans many rounds. */
const MEMORY_MS = 60_000;

/** What to do when most files have vanished. Without one, it asks. */
export type MassDeletePolicy = "delete" | "fetch";

/** When most of the files vanish, a drive is missing or a command went wrong more often than it was meant. */
export class MassDeleteGuard {
  private recent: { at: number; count: number }[] = [];

  constructor(
    private readonly folder: string,
    private readonly policy: MassDeletePolicy | undefined,
  ) {}

  /** How many files have gone, if that is too many to delete unasked. Moves have been found by now. */
  excess({ missing }: Findings, fileCount: number): number {
    this.recent = this.recent.filter(({ at }) => Date.now() - at < MEMORY_MS);
    const before = this.recent.reduce((sum, { count }) => sum + count, 0);
    const count = [...missing].filter(({ children }) => !children).length;
    const isMost = count + before > Math.max(MAX_UNASKED_FILES, (fileCount + before) / 2);
    if (count > 0 && !isMost) this.recent.push({ at: Date.now(), count });
    return isMost ? count : 0;
  }

  /** Throws unless it may go on. If the files are to be fetched again, they are no longer `missing`. */
  async check(findings: Findings, fileCount: number): Promise<void> {
    const count = this.excess(findings, fileCount);
    if (count === 0) return;
    const choice =
      this.policy ??
      (await this.ask(`${plural(count, "file")} of ${fileCount.toLocaleString("en")}`));
    this.recent = [];
    if (choice === "delete") return;
    for (const tracked of findings.missing) findings.released.push(tracked);
    findings.missing.clear();
  }

  private async ask(share: string): Promise<MassDeletePolicy> {
    const fact = `${share} have vanished from ${this.folder}`;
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
