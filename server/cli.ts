#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { Refusal } from "../src/sync/wire/refusal.js";
import { backupCommand, restoreCommand } from "./commands/backup.js";
import { serveCommand } from "./commands/serve.js";
import { ownerLinkCommand, workspacesCommand } from "./commands/workspaces.js";
import { OperatorError } from "./operator-error.js";

// Our own manifest, which always has these.
const { version, description } = JSON.parse(
  readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
) as { version: string; description: string };

const program = new Command("regraft")
  .description(description)
  .version(version)
  .addCommand(serveCommand())
  .addCommand(workspacesCommand())
  .addCommand(ownerLinkCommand())
  .addCommand(backupCommand())
  .addCommand(restoreCommand());

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof OperatorError || error instanceof Refusal)) throw error;
  console.error(`regraft: ${error.message}`);
  process.exitCode = 1;
}
