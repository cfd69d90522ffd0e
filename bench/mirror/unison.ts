import { join } from "node:path";
import { ServerProcess } from "../../server/testing/server-process.js";
import { succeeded, type Tool } from "./scenes.js";

/** From one local folder to another, with no network. */
export const unison: Tool = {
  name: "Unison",
  once({ home, source, target }) {
    const sync = async (): Promise<void> => {
      const args = [source, target, "-batch", "-silent"];
      await succeeded(ServerProcess.runProgram("unison", args, { UNISON: join(home, "unison") }));
    };
    return Promise.resolve({ sync, check: sync });
  },
};
