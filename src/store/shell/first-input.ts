/** Resolves when the user next presses anything. Code that only input needs can wait for that. */
export function firstInput(): Promise<void> {
  const listening = new AbortController();
  return new Promise<void>((resolve) => {
    // A screen reader can click without pressing.
    for (const type of ["pointerdown", "keydown", "click"]) {
      addEventListener(type, () => resolve(), { capture: true, signal: listening.signal });
    }
  }).finally(() => listening.abort());
}
