/** A list of listeners. */
export class Emitter<Event = void> {
  private readonly listeners = new Set<(event: Event) => void>();

  /** Returns the function that stops listening. */
  readonly subscribe = (listener: (event: Event) => void): (() => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };

  emit(event: Event): void {
    for (const listener of [...this.listeners]) listener(event);
  }
}

/** Resolves once `check` returns true, and rejects once it returns an error. It runs at each event. */
export function until(
  subscribe: (listener: () => void) => () => void,
  check: () => boolean | Error | undefined,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const look = (): void => {
      const outcome = check();
      if (!outcome) return;
      stop();
      if (outcome === true) resolve();
      else reject(outcome);
    };
    const stop = subscribe(look);
    look();
  });
}
