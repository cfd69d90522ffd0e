/// <reference types="vite/client" />

const FIRST_RETRY_MS = 2000;
const UPDATE_CHECK_MS = 60 * 60 * 1000;

/**
 * Looks for a newer app now and then. And a browser forgets a service worker whose first install is
 * cut short, so this registers it again until there is one. Returns the function that stops it.
 */
export function maintainOfflineCopy(): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const checkAfter = (waitMs: number): void => {
    timer = setTimeout(() => {
      const isInstalled = navigator.serviceWorker.controller !== null;
      checkAfter(isInstalled ? UPDATE_CHECK_MS : Math.min(2 * waitMs, UPDATE_CHECK_MS));
      renew(isInstalled).catch(() => undefined);
    }, waitMs);
  };
  if (import.meta.env.PROD && "serviceWorker" in navigator) checkAfter(FIRST_RETRY_MS);
  return () => clearTimeout(timer);
}

async function renew(isInstalled: boolean): Promise<void> {
  const registration = await navigator.serviceWorker.register("/sw.js");
  if (isInstalled) await registration.update();
}
