import * as v from "valibot";
import { browserPreferences } from "./preference-storage.js";

/** Firefox puts the question to the user, so it is not asked on every visit. */
const ASK_AGAIN_MS = 7 * 24 * 60 * 60 * 1000;

/** Asks the browser not to clear the keys and unsent work when it is short of room, or after time away. */
export function requestPersistentStorage(): void {
  const askedAt = browserPreferences.read("persistence-asked", v.number()) ?? 0;
  // Plain http has no `navigator.storage`.
  if (!("storage" in navigator) || Date.now() - askedAt < ASK_AGAIN_MS) return;
  browserPreferences.write("persistence-asked", Date.now());
  navigator.storage.persist().catch(() => undefined);
}
