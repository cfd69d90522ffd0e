import { useEffect } from "react";
import type { App } from "../../store/app.js";

/** Stores typed text when the page is hidden or closed. A phone may end a hidden page without warning. */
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
