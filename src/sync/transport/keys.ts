import type { Right } from "../../protocol/messages.js";

/** Where a connection gets its key. A device may hold several for one workspace. */
export interface KeySource {
  /** The key to try now. When all have failed, it is still one of them. */
  current(): string;
  accepted(key: string, right: Right): void;
  rejected(key: string): void;
  /** Calls `listener` when a new key turns up. Returns the function that stops that. */
  subscribe(listener: () => void): () => void;
}

export function singleKey(key: string): KeySource {
  const nothing = (): void => undefined;
  return { current: () => key, accepted: nothing, rejected: nothing, subscribe: () => nothing };
}
