import { useCallback, useEffect, useSyncExternalStore } from "react";
import type { Availability } from "../../store/files/transfers.js";
import type { FileContent } from "../../workspace/item.js";
import { useApp } from "../common/context.js";

/** Where a file's bytes are. If that is not known, the relay is asked. */
export function useAvailability(content: FileContent | undefined): Availability | undefined {
  const { session } = useApp();
  const hash = content?.hash;
  const subscribe = useCallback((check: () => void) => session.subscribe(check), [session]);
  const known = useSyncExternalStore(subscribe, () =>
    hash === undefined ? undefined : session.files.known(hash),
  );
  useEffect(() => {
    if (hash !== undefined && known === "unknown") session.files.ask([hash]);
  }, [session, hash, known]);
  return known;
}
