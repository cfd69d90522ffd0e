/** `npm run chaos [-- --seed N --kills N --clients N --back-end sqlite|postgres]` */
import { Command, Option } from "commander";
import { parseCount } from "../../cli/arguments.js";
import { type Plan, runChaos } from "./chaos.js";
import { BACK_ENDS } from "./cluster.js";
import { canFailWrites } from "./file-size-limit.js";

const cli = new URL("../../cli/main.js", import.meta.url);

const options = new Command("chaos")
  .option("--seed <number>", "decides the faults and the edits", parseCount, 1)
  .option("--kills <count>", "how often a relay is killed", parseCount, 100)
  .option("--clients <count>", "how many clients edit", parseCount, 20)
  .addOption(new Option("--back-end <name>", "only this one").choices(BACK_ENDS))
  .parse()
  .opts<Omit<Plan, "cli" | "backEnd"> & Partial<Plan>>();

// Exiting, unlike dying of the signal, stops the relays and the database too.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
if (!canFailWrites) console.error("There is no prlimit here, so this run has no full disks.");

function onKill(count: number): void {
  if (count % 10 === 0) console.error(`  ${count} of ${options.kills} kills`);
}

for (const backEnd of options.backEnd ? [options.backEnd] : BACK_ENDS) {
  console.error(`${backEnd}: ${options.clients} clients, seed ${options.seed}…`);
  const { edits, files, faults, problems } = await runChaos({ ...options, backEnd, cli, onKill });
  console.log(
    `${backEnd}: ${faults.kills} kills, ${faults.cuts} cut and ${faults.stalls} stalled networks, ` +
      `${faults.deadConnections} uploads on dead connections, ${faults.damagedFiles} damaged files, ` +
      `${faults.fullDisks} full disks, ${faults.databaseRestarts} database restarts. ` +
      `${edits.length} edits and ${files.length} files were acknowledged.`,
  );
  console.log(
    problems.length > 0 ? problems.join("\n") : "None is missing, and all clients are equal.",
  );
  if (problems.length > 0) process.exitCode = 1;
}
