/** `findTypedDetails` for an app, with its code left out of the first load. */
import type { TypedDetails } from "../../workspace/tasks/typed-details.js";

type Code = typeof import("./known-people.js");
let code: Code | undefined;

/** The shell calls this at the user's first press, well before a detail can have been typed. */
export async function loadDetailsTyped(): Promise<void> {
  code ??= await import("./known-people.js").catch(() => undefined);
}

/** See `findTypedDetails` for when to call it. Until its code is here, details stay as text. */
export function detailsTyped(
  source: Parameters<Code["typingContext"]>[0],
  text: string,
  caret?: number,
): TypedDetails | undefined {
  if (!code) void loadDetailsTyped();
  return code?.findTypedDetails(text, code.typingContext(source), caret);
}
