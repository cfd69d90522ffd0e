import { type ComponentType, type ReactNode, useEffect, useState } from "react";
import { Button } from "./Button.js";

const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 10_000;

const loaders: (() => Promise<unknown>)[] = [];
const failedStyles = new Set<HTMLLinkElement>();

/**
 * A component whose code is left out of the first load. Unlike `React.lazy`, it draws at once when
 * the code is here already, and says so and keeps trying when that cannot be had.
 */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
): ComponentType<Props> {
  const cache: { Loaded?: ComponentType<Props> } = {};
  const fetchCode = async (): Promise<void> => {
    retryStyles();
    cache.Loaded = await load();
  };
  loaders.push(fetchCode);

  return function OnDemand(props: Props): ReactNode {
    const [, setIsLoaded] = useState(false);
    const [failures, setFailures] = useState(0);
    const { Loaded } = cache;
    useEffect(() => {
      if (Loaded) return undefined;
      const attempt = (): void =>
        void fetchCode().then(
          () => setIsLoaded(true),
          () => setFailures(failures + 1),
        );
      if (failures === 0) return attempt();
      const timer = setTimeout(
        attempt,
        Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), MAX_RETRY_MS),
      );
      return () => clearTimeout(timer);
    }, [Loaded, failures]);
    if (Loaded) return <Loaded {...props} />;
    return failures > 0 && <Unavailable />;
  };
}

/** Gets all such code ahead of need, so that it is here when the relay is not. */
export function prefetchCode(): void {
  for (const load of loaders) load().catch(() => undefined);
}

/** Vite asks for a part's style sheet only once, so after a failure the part would show without it. */
function retryStyles(): void {
  // Adding the same listener again does nothing.
  addEventListener("error", noteFailedStyle, { capture: true });
  for (const link of failedStyles) link.replaceWith(link.cloneNode());
  failedStyles.clear();
}

function noteFailedStyle({ target }: Event): void {
  if (target instanceof HTMLLinkElement && target.rel === "stylesheet") failedStyles.add(target);
}

/** Some browsers remember a failed import until the page is reloaded, and an update removes old code. */
function Unavailable(): ReactNode {
  return (
    <div className="failed-part" role="status">
      <p>This part of the app did not load. Trying again…</p>
      <Button onClick={() => location.reload()}>Reload</Button>
    </div>
  );
}
