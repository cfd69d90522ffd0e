import { ChangeDescriber } from "../../workspace/history/change-describer.js";
import type { Pausable } from "../../workspace/history/pausable.js";
import type { App } from "../app.js";
import { inSlices } from "../run-in-chunks.js";

/** A burst of changes is looked at this often, and not once for each. */
const REST_MS = 100;

/**
 * Keeps something that is derived from the history up to date, in slices. `begin` returns the job to run
 * now and after each change. It is called again if the history is swapped, since no ID then holds; its
 * signal says when that has happened. Returns the way to stop.
 */
export function keepUp(
  { workspace, author }: Pick<App, "workspace" | "author">,
  begin: (describer: ChangeDescriber, signal: AbortSignal) => () => Pausable<void>,
): () => void {
  let era = new AbortController();
  let wake: (() => void) | undefined;

  async function follow({ signal }: AbortController): Promise<void> {
    const describer = new ChangeDescriber(workspace, author.id);
    const job = begin(describer, signal);
    while (!signal.aborted) {
      const changed = new Promise<void>((resolve) => (wake = resolve));
      await inSlices(job(), signal);
      await Promise.all([changed, new Promise((resolve) => setTimeout(resolve, REST_MS))]);
    }
  }

  const unsubscribe = workspace.subscribe((changed) => {
    wake?.();
    if (changed !== "all") return;
    era.abort();
    void follow((era = new AbortController()));
  });
  void follow(era);
  return () => {
    unsubscribe();
    era.abort();
  };
}
