/** The code that reads pasted lines, which is left out of the first load. */
import { loadCode } from "../files/load-code.js";

/** Undefined until it has been loaded. */
export let pasteReader: typeof import("../../workspace/tasks/pasted-lines.js") | undefined;

/** Called at the user's first press, so that a paste seldom has to wait. */
export async function loadPasteReader(): Promise<void> {
  pasteReader ??= await loadCode(import("../../workspace/tasks/pasted-lines.js"));
}
