import * as v from "valibot";
import { Emitter } from "../../emitter.js";
import type { KeySource } from "../../transport/keys.js";
import { Right } from "../../../protocol/messages.js";

/** Newest first. A key has no right until the relay has said what it is. */
const StoredKeys = v.array(v.object({ key: v.string(), right: v.optional(Right) }));
type StoredKey = v.InferOutput<typeof StoredKeys>[number];

const PREFERENCE = [undefined, "owner", "edit", "view"];

/**
 * The keys that this browser holds for one workspace. Opening a weaker link never costs someone a
 * stronger one. A key that is turned down is kept too: it is this relay that says no, and tomorrow
 * the right data folder or backup may be back behind the same address.
 */
export class Keyring implements KeySource {
  private readonly name: string;
  /** The copy that counts when local storage is not to be had. */
  private keys: StoredKey[] = [];
  private readonly failed = new Set<string>();
  private readonly news = new Emitter();

  constructor(workspace: string) {
    this.name = `regraft.1.keys.${workspace}`;
  }

  get isEmpty(): boolean {
    return this.read().length === 0;
  }

  add(key: string, right?: Right): void {
    const keys = this.read();
    this.failed.delete(key);
    if (!keys.some((known) => known.key === key)) this.write([{ key, right }, ...keys]);
    this.news.emit();
  }

  current(): string {
    const rank = ({ right }: StoredKey): number => PREFERENCE.indexOf(right);
    const keys = this.read().toSorted((a, b) => rank(a) - rank(b));
    const best = keys.find(({ key }) => !this.failed.has(key));
    return best?.key ?? [...this.failed].at(-1) ?? "";
  }

  accepted(key: string, right: Right): void {
    this.failed.delete(key);
    const isStale = (other: StoredKey): boolean =>
      other.key === key || (other.right === undefined && this.failed.has(other.key));
    this.write([{ key, right }, ...this.read().filter((other) => !isStale(other))]);
  }

  rejected(key: string): void {
    this.failed.delete(key);
    this.failed.add(key);
  }

  subscribe(listener: () => void): () => void {
    const onStorage = ({ key, newValue }: StorageEvent): void => {
      if (key === this.name && newValue !== null) listener();
    };
    addEventListener("storage", onStorage);
    const stop = this.news.subscribe(listener);
    return () => {
      removeEventListener("storage", onStorage);
      stop();
    };
  }

  forget(): void {
    this.keys = [];
    this.write([]);
  }

  private read(): StoredKey[] {
    try {
      const stored = v.parse(StoredKeys, JSON.parse(localStorage.getItem(this.name) ?? "[]"));
      const isUnstored = ({ key }: StoredKey): boolean =>
        !stored.some((other) => other.key === key);
      this.keys = [...this.keys.filter(isUnstored), ...stored];
    } catch {
      // Storage is blocked, or holds something else under our name.
    }
    return this.keys;
  }

  private write(keys: StoredKey[]): void {
    this.keys = keys;
    try {
      if (keys.length === 0) localStorage.removeItem(this.name);
      else localStorage.setItem(this.name, JSON.stringify(keys));
    } catch {
      // The keys last as long as the page does.
    }
  }
}
