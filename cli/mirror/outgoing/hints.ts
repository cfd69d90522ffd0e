import { foldName, type NameRules } from "../../../src/workspace/formats/safe-names.js";
import type { Tracked } from "../baseline.js";

/** Where the disk may have changed. A hint only says where to look: the scan finds what is so. */
export class Hints {
  isEverywhere = false;
  /** Names are folded. */
  private readonly byFolder = new Map<Tracked, Set<string> | "all">();

  constructor(private readonly rules: NameRules) {}

  get isEmpty(): boolean {
    return !this.isEverywhere && this.byFolder.size === 0;
  }

  /** Without a name, it is for all that the folder holds directly. */
  add(folder: Tracked, name?: string): void {
    const known = this.byFolder.get(folder);
    if (known === "all") return;
    const names = name === undefined ? "all" : (known ?? new Set<string>()).add(this.fold(name));
    this.byFolder.set(folder, names);
    // The scan comes from the top, since only that shows where the folder is by now.
    if (!known && folder.parent) this.add(folder.parent, folder.name);
  }

  addEntry({ parent, name }: Tracked): void {
    if (parent) this.add(parent, name);
  }

  /** After folders have been moved in the baseline, this marks the ways to them afresh. */
  renew(): void {
    for (const folder of this.byFolder.keys()) this.addEntry(folder);
  }

  addAll(other: Hints): void {
    this.isEverywhere ||= other.isEverywhere;
    for (const [folder, names] of other.byFolder) {
      for (const name of names === "all" ? [undefined] : names) this.add(folder, name);
    }
  }

  namesIn(folder: Tracked): ReadonlySet<string> | "all" | undefined {
    return this.isEverywhere ? "all" : this.byFolder.get(folder);
  }

  fold(name: string): string {
    return foldName(name, this.rules);
  }
}
