/** `npm run bench:relay [-- SECTION… --profile]` */
import { Argument, Command } from "commander";
import { describeSetting } from "../report/machine.js";
import { writeSection } from "../report/markdown.js";
import { measureCrowd } from "./crowd.js";
import { measureLargeFile } from "./large-file.js";
import { Servers } from "./servers.js";
import { MANY_WORKSPACES, measureThroughput, ONE_WORKSPACE } from "./throughput.js";

const PAGE = "docs/relay-performance.md";
const SECTIONS: Record<string, (servers: Servers) => Promise<string>> = {
  "one-workspace": (servers) => measureThroughput(servers, ONE_WORKSPACE),
  "many-workspaces": (servers) => measureThroughput(servers, MANY_WORKSPACES),
  crowd: measureCrowd,
  "large-file": measureLargeFile,
};

const command = new Command("bench:relay")
  .addArgument(new Argument("[sections...]").choices(Object.keys(SECTIONS)))
  .option("--profile", "write each server's CPU profile, and leave the docs alone")
  .parse();
const { profile = false } = command.opts<{ profile?: boolean }>();

// Exiting, unlike dying of the signal, stops the servers too.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

for (const name of command.args.length > 0 ? command.args : Object.keys(SECTIONS)) {
  console.error(name);
  const setting = await describeSetting();
  const servers = await Servers.prepare(profile);
  const markdown = await SECTIONS[name](servers).finally(() => servers.close());
  console.log(`\n${markdown}\n`);
  if (!profile) await writeSection(PAGE, name, `${markdown}\n\n${setting}`);
}
