import { useEffect } from "react";
import type { App } from "../../store/app.js";

/** Gets what was typed onto the device when the page goes. A phone may end a hidden page unasked. */
export function useKeptTyping(app: App): void {
  useEffect(() => {
    const listening = new AbortController();
    // Capturing puts this before the listener that warns of unsafe work.
    const options = { signal: listening.signal, capture: true };
    const onClose = (): void => {
      if (app.store.getState().entry) app.typing.finish(true);
      app.closing.flush();
    };
    addEventListener("pagehide", onClose, options);
    addEventListener("beforeunload", () => app.closing.flush(), options);
    document.addEventListener("visibilitychange", () => app.closing.flush(), options);
    return () => listening.abort();
  }, [app]);
}
