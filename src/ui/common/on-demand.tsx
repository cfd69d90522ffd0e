import { CloudOff } from "lucide-react";
import { type ComponentType, type ReactNode, useEffect, useState } from "react";
import { Button } from "./Button.js";
import { Message } from "./Message.js";

const loaders: (() => Promise<unknown>)[] = [];

/**
 * A component whose code is left out of the first load. Unlike `React.lazy`, it draws at once when
 * the code is here already, and says so when that cannot be had.
 */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
): ComponentType<Props> {
  const cache: { Loaded?: ComponentType<Props> } = {};
  const fetchCode = async (): Promise<void> => void (cache.Loaded = await load());
  loaders.push(fetchCode);

  return function OnDemand(props: Props): ReactNode {
    const [outcome, setOutcome] = useState<"loaded" | "failed">();
    const { Loaded } = cache;
    useEffect(() => {
      if (Loaded) return;
      fetchCode().then(
        () => setOutcome("loaded"),
        () => setOutcome("failed"),
      );
    }, [Loaded]);
    if (Loaded) return <Loaded {...props} />;
    return outcome === "failed" ? <Unavailable /> : null;
  };
}

/** Gets all such code ahead of need, so that it is here when the relay is not. */
export function prefetchCode(): void {
  for (const load of loaders) load().catch(() => undefined);
}

function Unavailable(): ReactNode {
  return (
    <Message
      icon={CloudOff}
      title="This part of the app did not load"
      actions={<Button onClick={() => location.reload()}>Reload</Button>}
    >
      Reload once the relay can be reached.
    </Message>
  );
}
