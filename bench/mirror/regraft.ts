import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { ServerProcess } from "../../server/testing/server-process.js";
import type { Folders } from "./folders.js";
import { succeeded, type Tool } from "./scenes.js";

const CLI = pathToFileURL(resolve("dist/server/cli.js"));

/** The built command line. With `profiles`, each process leaves a CPU profile in that folder. */
export function regraft(profiles?: string): Tool {
  let started = 0;
  const options = (role: string): { nodeFlags: string[] } => {
    const name = `--cpu-prof-name=${++started}-${role}.cpuprofile`;
    return { nodeFlags: profiles ? ["--cpu-prof", `--cpu-prof-dir=${profiles}`, name] : [] };
  };
  const startRelay = ({ home }: Folders): Promise<ServerProcess> =>
    ServerProcess.start(
      CLI,
      ["serve", "--port", "0", "--data", join(home, "relay")],
      options("relay"),
    );
  const sync = (role: string, ...args: string[]): ServerProcess =>
    ServerProcess.run(CLI, ["sync", ...args], options(role));

  return {
    name: "Regraft",

    async live(folders) {
      const relay = await startRelay(folders);
      return {
        relay,
        async start() {
          const sender = await ServerProcess.start(
            CLI,
            ["sync", folders.source, relay.url],
            options("sender"),
          );
          return [sender, sync("receiver", folders.target, sender.url)];
        },
      };
    },

    async once(folders) {
      const relay = await startRelay(folders);
      let link: string | undefined;
      return {
        relay,
        async sync() {
          const sender = sync("sender-once", folders.source, link ?? relay.url, "--once");
          await succeeded(sender);
          link ??= sender.url;
          await succeeded(sync("receiver-once", folders.target, link, "--once"));
        },
        async check() {
          await succeeded(sync("nothing-to-do", folders.source, "--once"));
        },
      };
    },
  };
}
