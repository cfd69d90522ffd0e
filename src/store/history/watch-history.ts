import { ChangeDescriber } from "../../workspace/history/change-describer.js";
import type { Pausable } from "../../workspace/history/pausable.js";
import type { Workspace } from "../../workspace/workspace.js";
import { runInChunks } from "../run-in-chunks.js";
import type { Author } from "../shell/author.js";

/** A burst of changes is looked at this often, and not once for each. */
const REST_MS = 100;

/**
 * Keeps something that is derived from the history up to date, in chunks. `begin` returns the job to run
 * now and after each change. It is called again if the history is swapped, since no ID then holds; its
 * signal says when that has happened. Returns the function that stops it.
 */
export function watchHistory(
  { workspace, author }: { workspace: Workspace; author: Author },
  begin: (describer: ChangeDescriber, signal: AbortSignal) => () => Pausable<void>,
): () => void {
  let run = new AbortController();
  let wake: (() => void) | undefined;

  async function follow({ signal }: AbortController): Promise<void> {
    const describer = new ChangeDescriber(workspace, author.id);
    const job = begin(describer, signal);
    while (!signal.aborted) {
      const changed = new Promise<void>((resolve) => (wake = resolve));
      await runInChunks(job(), signal);
      await Promise.all([changed, new Promise((resolve) => setTimeout(resolve, REST_MS))]);
    }
  }

  const unsubscribe = workspace.subscribe((changed) => {
    wake?.();
    if (changed !== "all") return;
    run.abort();
    void follow((run = new AbortController()));
  });
  void follow(run);
  return () => {
    unsubscribe();
    run.abort();
  };
}
