import { type FSWatcher, watch } from "node:fs";
import { codeOf } from "../../../server/operator-error.js";
import { type Baseline, pathOf, subtree, type Tracked } from "../baseline.js";
import type { Hints } from "../outgoing/hints.js";

/** The system drops events in a burst, without saying so. After this many, everything is scanned. */
const BURST = 2000;

/**
 * One plain watch for each folder. Recursive watches and the libraries that wrap them miss edits in
 * folders that are new or renamed, or cost far more memory.
 */
export class Watcher {
  /** Set once the system has run out of watches. */
  isExhausted = false;

  private readonly watches = new Map<Tracked, FSWatcher>();
  private events = 0;

  constructor(
    private readonly locate: (path: string) => string,
    private readonly baseline: Baseline,
    private readonly hints: () => Hints,
    private readonly onHint: () => void,
  ) {
    baseline.unwatched.add(baseline.root);
  }

  /** Follows the baseline's folders. True if there is something to look at, since a watch was late. */
  follow(): boolean {
    const { baseline } = this;
    const folders = new Set<Tracked>();
    for (const top of baseline.unwatched) {
      if (!folders.has(top)) for (const each of subtree(top)) if (each.children) folders.add(each);
    }
    baseline.unwatched.clear();
    this.events = 0;
    for (const folder of folders) this.disarm(folder);
    for (const folder of folders) if (baseline.has(folder)) this.arm(folder);
    return folders.size > 0;
  }

  close(): void {
    for (const folder of [...this.watches.keys()]) this.disarm(folder);
  }

  private arm(folder: Tracked): void {
    const hint = (name?: string | null): void => {
      this.hints().add(folder, name ?? undefined);
      if (++this.events > BURST) this.hints().isEverywhere = true;
      this.onHint();
    };
    this.hints().add(folder);
    try {
      const watcher = watch(this.locate(pathOf(folder)), (_, name) => hint(name));
      this.watches.set(
        folder,
        watcher.on("error", () => hint()),
      );
    } catch (error) {
      // For any other cause, the scan finds that the folder has moved or cannot be read.
      if (["ENOSPC", "EMFILE"].includes(String(codeOf(error)))) this.isExhausted = true;
    }
  }

  private disarm(folder: Tracked): void {
    this.watches.get(folder)?.close();
    this.watches.delete(folder);
  }
}
