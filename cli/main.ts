import { readFileSync } from "node:fs";
import { Command } from "commander";
import { Refusal } from "../src/protocol/refusal.js";
import { codeOf, OperatorError } from "../server/operator-error.js";

// Our own manifest, which always has these.
const { version, description } = JSON.parse(
  readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
) as { version: string; description: string };

/** Only the one that is asked for is loaded: a client needs no relay, and a relay no document. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["serve", async () => (await import("./serve.js")).serveCommand()],
  ["import", async () => (await import("./import.js")).importCommand()],
  ["export", async () => (await import("./export.js")).exportCommand()],
  ["sync", async () => (await import("./sync.js")).syncCommand()],
  ["workspaces", async () => (await import("./workspaces.js")).workspacesCommand()],
  ["owner-link", async () => (await import("./workspaces.js")).ownerLinkCommand()],
  ["check", async () => (await import("./check.js")).checkCommand()],
  ["backup", async () => (await import("./backup.js")).backupCommand()],
  ["restore", async () => (await import("./backup.js")).restoreCommand()],
]);

// A reader that has seen enough, as `head` does, is no reason to stop halfway.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (codeOf(error) !== "EPIPE") throw error;
  });
}

const program = new Command("regraft").description(description).version(version);
const asked = COMMANDS.get(process.argv[2]);
for (const load of asked ? [asked] : COMMANDS.values()) program.addCommand(await load());

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof OperatorError || error instanceof Refusal)) throw error;
  console.error(`regraft: ${error.message}`);
  process.exitCode = 1;
}
