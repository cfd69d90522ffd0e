import { useSyncExternalStore } from "react";
import { localDay } from "../../workspace/tasks/days.js";

/** A timer set for midnight would be late after the device has slept, or changed its time zone. */
const CHECK_MS = 30_000;

/** The user's day. The component redraws when that changes. */
export function useToday(): string {
  return useSyncExternalStore(subscribe, () => localDay(new Date()));
}

function subscribe(check: () => void): () => void {
  const timer = setInterval(check, CHECK_MS);
  return () => clearInterval(timer);
}
