/** `findTypedDetails` for an app, with its code left out of the first load. */
import type { TypedDetails } from "../../workspace/tasks/typed-details.js";
import type { App } from "../app.js";

let code: typeof import("./known-people.js") | undefined;

/** The shell calls this at the user's first press, well before a detail can have been typed. */
export async function loadDetailsTyped(): Promise<void> {
  code ??= await import("./known-people.js").catch(() => undefined);
}

/** See `findTypedDetails` for when to call it. Until its code is here, details stay as text. */
export function detailsTyped(
  app: Pick<App, "store" | "workspace">,
  text: string,
  caret?: number,
): TypedDetails | undefined {
  if (!code) void loadDetailsTyped();
  return code?.findTypedDetails(text, code.typingContext(app), caret);
}
