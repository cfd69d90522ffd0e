import { plural, type Reporter } from "../transfer/reporter.js";
import { isMirror, MirrorFolder } from "./mirror-folder.js";
import type { SyncOptions } from "./options.js";
import { isStillAgreed } from "./still-agreed.js";

export async function runMirror(
  folder: string,
  url: string | undefined,
  options: SyncOptions,
  reporter: Reporter,
): Promise<void> {
  const home = new MirrorFolder(folder);
  try {
    const state = options.once && !options.name && isMirror(home.root) && home.open().state;
    if (
      state &&
      [undefined, state.settings.link].includes(url) &&
      (await isStillAgreed(home.root, state))
    ) {
      return reporter.say(`Up to date, with ${plural(state.baseline.fileCount, "file")}.`);
    }
    // Loading the engine takes longer than finding that there is nothing to do.
    const { run } = await import("./run.js");
    await run(home, url, options, reporter);
  } finally {
    home.close();
  }
}
