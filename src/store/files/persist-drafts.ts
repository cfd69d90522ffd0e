import type { App } from "../app.js";
import { firstInput } from "../shell/first-input.js";
import type { DraftPersister } from "./draft-persister.js";
import { type Draft, DRAFT_DATABASE } from "./drafts.js";

/**
 * Starts a DraftPersister once there can be drafts, so that a first visit does not wait for its code.
 * Undefined if that cannot be had, in which case drafts count as unsafe.
 */
export async function persistDrafts(
  app: App,
  documentKept: () => Promise<unknown>,
): Promise<DraftPersister | undefined> {
  const pressed = firstInput();
  if (!(await mayHaveDrafts())) await pressed;
  const code = await import("./draft-persister.js").catch(() => undefined);
  const isSaved = (draft: Draft): Promise<boolean> =>
    import("./text-editing.js").then((editing) => editing.isSaved(app, draft)).catch(() => false);
  return (
    code && new code.DraftPersister(app.drafts, app.session.api.workspace, documentKept, isSaved)
  );
}

async function mayHaveDrafts(): Promise<boolean> {
  try {
    return (await indexedDB.databases()).some(({ name }) => name === DRAFT_DATABASE);
  } catch {
    return true;
  }
}
