import { useEffect, useState } from "react";
import { explain } from "../../store/shell/feedback.js";
import { FileUnavailable } from "../../store/files/transfers.js";
import type { FileContent } from "../../workspace/item.js";
import { useApp, useAppState } from "../common/context.js";
import { useAvailability, useFileFault } from "./useAvailability.js";

export type Bytes =
  | { type: "loading"; percent?: number }
  | { type: "waiting" }
  | { type: "lost" | "damaged" }
  | { type: "unavailable"; reason: string }
  | { type: "ready"; blob: Blob };

const LOADING: Bytes = { type: "loading" };

/** A file's bytes. What cannot be had is asked for again when the relay, or the bytes, turn up. */
export function useBytes(content: FileContent | undefined): Bytes {
  const { transfers, session } = useApp();
  const [latest, setLatest] = useState<{ hash: string; bytes: Bytes }>();
  /** A file that was asked for before the relay said that it has it, and could not be had. */
  const [askedEarly, setAskedEarly] = useState<string>();
  const { hash, size = 0 } = content ?? {};
  const bytes = latest && latest.hash === hash ? latest.bytes : LOADING;
  const availability = useAvailability(content);
  const fault = useFileFault(content);
  const isWaiting = availability === "waiting";
  // The relay's two answers can come within one frame, so that it is never seen to be waiting.
  const hasArrived = askedEarly === hash && availability === "on-relay";
  const isOnline = useAppState(({ status }) => status.isCaughtUp);
  const isReady = bytes.type === "ready";

  useEffect(() => {
    if (hash === undefined || isReady || isWaiting) return undefined;
    const controller = new AbortController();
    const { signal } = controller;
    const set = (next: Bytes): void => {
      if (!signal.aborted) setLatest({ hash, bytes: next });
    };
    let shown = 0;
    const onProgress = (received: number): void => {
      const percent = Math.floor((100 * received) / size);
      if (percent > shown) set({ type: "loading", percent: (shown = percent) });
    };
    const file = { hash, size, type: "" };
    const isEarly = session.files.known(hash) === "unknown";
    transfers.read(file, { signal, onProgress }).then(
      (blob) => set({ type: "ready", blob }),
      (error: unknown) => {
        const why = error instanceof FileUnavailable && error.why;
        const isFault = why === "lost" || why === "damaged";
        set(isFault ? { type: why } : { type: "unavailable", reason: explain(error) });
        if (isEarly && !signal.aborted) setAskedEarly(hash);
      },
    );
    return () => controller.abort();
  }, [transfers, session, hash, size, isReady, isWaiting, isOnline, hasArrived]);

  if (isReady) return bytes;
  if (fault) return { type: fault };
  return isWaiting ? { type: "waiting" } : bytes;
}
