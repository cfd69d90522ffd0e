import { useCallback, useEffect, useSyncExternalStore } from "react";
import type { Availability } from "../../store/files/transfers.js";
import type { FileContent } from "../../workspace/item.js";
import { useApp } from "../common/context.js";

/** Where a file's bytes are. If that is not known, the relay is asked. */
export function useAvailability(content: FileContent | undefined): Availability | undefined {
  const { session } = useApp();
  const hash = content?.hash;
  const known = useOfHash(hash, (hash) => session.files.known(hash));
  useEffect(() => {
    if (hash !== undefined && known === "unknown") session.files.ask([hash]);
  }, [session, hash, known]);
  return known;
}

/** Set if a file's bytes will not come by waiting: someone has to add the file again. */
export function useFileFault(content: FileContent | undefined): "lost" | "damaged" | undefined {
  const { session, store } = useApp();
  return useOfHash(content?.hash, (hash) => {
    const known = session.files.known(hash);
    if (known !== "waiting" && known !== "unknown") return undefined;
    if (store.getState().status.lostFiles?.includes(hash)) return "lost";
    return session.files.isDamagedOnRelay(hash) ? "damaged" : undefined;
  });
}

function useOfHash<Value>(
  hash: string | undefined,
  read: (hash: string) => Value,
): Value | undefined {
  const { session } = useApp();
  const subscribe = useCallback((check: () => void) => session.subscribe(check), [session]);
  return useSyncExternalStore(subscribe, () => (hash === undefined ? undefined : read(hash)));
}
