import * as v from "valibot";
import { shallow } from "zustand/vanilla/shallow";
import { BatchError, type Version } from "../../crdt/index.js";
import type { AppSession } from "../session.js";
import type { PreferenceStorage } from "./preference-storage.js";

const NAME = "changes";
/** Batches in base64, by the actor of the page that left them. */
const Stored = v.record(v.string(), v.pipe(v.string(), v.base64()));
/** Local storage is small, and also holds the keys. */
const MAX_BYTES = 500_000;

/**
 * The changes that a page made in its last moments. A write to the database takes time that a closing
 * page does not have, so they go to local storage, and the next page takes them from there. Applying
 * a change twice does nothing, so it does not matter which of them got through after all.
 */
export class LastChanges {
  /** All up to here is on the relay or in the database. */
  private safe: Version;
  /** All up to here is in local storage, if not there. */
  private stored: Version | undefined;
  /** The stored batches that this page's document has taken. */
  private held = new Map<string, string>();

  constructor(
    private readonly session: Pick<AppSession, "doc" | "status" | "subscribe">,
    private readonly preferences: PreferenceStorage,
  ) {
    this.safe = session.doc.version();
    for (const [actor, batch] of Object.entries(this.read())) {
      try {
        session.doc.apply(Uint8Array.from(atob(batch), (letter) => letter.charCodeAt(0)));
        this.held.set(actor, batch);
      } catch (error) {
        if (!(error instanceof BatchError)) throw error;
      }
    }
    session.subscribe(() => this.forgetIfSafe());
  }

  /** Whether every change is in local storage, or somewhere better. */
  get holdsAll(): boolean {
    const { doc } = this.session;
    return this.isSafe || shallow(this.stored, doc.version());
  }

  /** For when the page is about to be hidden or closed. */
  store(): void {
    if (this.isSafe) return;
    const { doc } = this.session;
    const bytes = doc.changesSince(this.safe);
    if (bytes.length > MAX_BYTES) return;
    const batch = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    this.held.set(doc.actor, batch);
    this.preferences.write(NAME, { ...this.read(), [doc.actor]: batch });
    if (this.read()[doc.actor] === batch) this.stored = doc.version();
  }

  private get isSafe(): boolean {
    return ["saved", "kept"].includes(this.session.status.safety);
  }

  private forgetIfSafe(): void {
    const { doc } = this.session;
    if (!this.isSafe) return;
    this.safe = doc.version();
    if (this.held.size === 0 || doc.waiting > 0) return;
    const rest = Object.entries(this.read()).filter(
      ([actor, batch]) => this.held.get(actor) !== batch,
    );
    this.preferences.write(NAME, rest.length > 0 ? Object.fromEntries(rest) : undefined);
    this.held.clear();
  }

  private read(): Record<string, string> {
    return this.preferences.read(NAME, Stored) ?? {};
  }
}
