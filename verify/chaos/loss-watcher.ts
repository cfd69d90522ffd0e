import type { Session } from "../../src/client/index.js";

/**
 * Notices a relay that has lost what it once acknowledged or forwarded. The end state cannot show
 * that, because clients send again whatever a relay lacks. But a client that is about to do so first
 * lowers its count of saved changes, and nothing else ever lowers it.
 */
export function watchForLoss(session: Session, onLoss: (changes: number) => void): void {
  let known = 0;
  session.subscribe(() => {
    const held = Object.values(session.doc.version()).reduce((sum, count) => sum + count, 0);
    const saved = held - session.status.unsentChanges;
    if (saved < known) onLoss(known - saved);
    known = saved;
  });
}
