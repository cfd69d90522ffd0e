/// <reference types="vite-plugin-pwa/react" />
import { type ReactNode, useEffect, useState } from "react";
import { useRegisterSW } from "virtual:pwa-register/react";
import type { RelayApp, Shell } from "../../store/shell/shell.js";
import { Button } from "../common/Button.js";
import { maintainOfflineCopy } from "./offline-copy.js";

/**
 * Installs the offline copy of the app, and offers a newer one when that has arrived. A tab reloads
 * only when its own user asks, and only once its unsent work is on the device.
 */
export function UpdateNotice({
  app,
  shell,
}: {
  app: RelayApp | undefined;
  shell: Shell;
}): ReactNode {
  const [isAsked, setIsAsked] = useState(false);
  const [isInstalled, setIsInstalled] = useState(false);
  const { needRefresh, updateServiceWorker } = useRegisterSW({
    // Without this, every tab would reload as soon as one of them took the update.
    onNeedReload: () => setIsInstalled(true),
  });
  useEffect(() => maintainOfflineCopy(), []);
  if (!needRefresh[0] && !isInstalled) return null;

  const reload = async (): Promise<void> => {
    setIsAsked(true);
    app?.typing.finish();
    await app?.session.kept();
    setIsAsked(false);
    if (shell.hasUnsafeWork) {
      return app?.feedback.showError(
        "Some work is only in this tab. Reload once that has been sent.",
      );
    }
    if (isInstalled) return location.reload();
    navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
    await updateServiceWorker();
  };

  return (
    <aside className="banner update" aria-label="Update">
      <p>A new version of Regraft is ready.</p>
      <Button disabled={isAsked} onClick={() => void reload()}>
        Reload
      </Button>
    </aside>
  );
}
