/** `npm run chaos [-- --only clients|mirrors --seed N --kills N --clients N --back-end sqlite|postgres]` */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { parseCount } from "../../cli/arguments.js";
import { runChaos } from "./chaos.js";
import { BACK_ENDS, type BackEnd } from "./cluster.js";
import { canFailWrites } from "./file-size-limit.js";
import { runMirrorChaos } from "./mirrors/mirror-chaos.js";

const cli = new URL("../../cli/main.js", import.meta.url);

const options = new Command("chaos")
  .addOption(new Option("--only <run>", "only this run").choices(["clients", "mirrors"]))
  .option("--seed <number>", "decides the faults and the edits", parseCount, 1)
  .option("--kills <count>", "how often a relay is killed, or a mirror", parseCount, 100)
  .option("--clients <count>", "how many clients edit", parseCount, 20)
  .addOption(new Option("--back-end <name>", "only this one").choices(BACK_ENDS))
  .option("--keep", "keep the mirrors' folders and diary, as a run that fails does")
  .parse()
  .opts<{
    only?: string;
    seed: number;
    kills: number;
    clients: number;
    backEnd?: BackEnd;
    keep?: boolean;
  }>();

// Exiting, unlike dying of the signal, stops the relays, the mirrors and the database too.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

for (const backEnd of options.backEnd ? [options.backEnd] : BACK_ENDS) {
  if (options.only !== "mirrors") await runClients(backEnd);
  if (options.only !== "clients") await runMirrors(backEnd);
}

async function runClients(backEnd: BackEnd): Promise<void> {
  if (!canFailWrites) console.error("There is no prlimit here, so this run has no full disks.");
  console.error(`${backEnd}: ${options.clients} clients, seed ${options.seed}…`);
  const { edits, files, faults, problems } = await runChaos({ ...options, backEnd, cli, onKill });
  console.log(
    `${backEnd}: ${faults.kills} kills, ${faults.cuts} cut and ${faults.stalls} stalled networks, ` +
      `${faults.deadConnections} uploads on dead connections, ${faults.damagedFiles} damaged files, ` +
      `${faults.fullDisks} full disks, ${faults.databaseRestarts} database restarts. ` +
      `${edits.length} edits and ${files.length} files were acknowledged.`,
  );
  conclude(problems, "None is missing, and all clients are equal.");
}

async function runMirrors(backEnd: BackEnd): Promise<void> {
  console.error(`${backEnd}: three mirrors and a client, seed ${options.seed}…`);
  const folder = mkdtempSync(join(tmpdir(), "regraft-mirrors-"));
  let isKept = false;
  process.once("exit", () => isKept || rmSync(folder, { recursive: true, maxRetries: 5 }));
  const outcome = await runMirrorChaos({ ...options, backEnd, cli, folder, onKill });
  const { faults, edits, merges, reported, lines, diary, problems } = outcome;
  const kinds = Object.entries(edits).map(([edit, count]) => `${edit} ${count}`);
  console.log(
    `${backEnd}: ${faults.mirrorKills} kills of a mirror and ${faults.relayKills} of a relay, ` +
      `${faults.cuts} cut networks. Edits: ${kinds.sort().join(", ")}. ${merges} merges by lines; ` +
      `the mirrors reported ${reported.conflicts} conflicts and ${reported.restores} restores. ` +
      `Of the lines that nobody gave up, ${lines.onDisk} are on disk, and ` +
      `${lines.inHistory.length} only among the versions or in the trash.`,
  );
  conclude(problems, "None is lost, and the disks and the client are equal.");
  isKept = problems.length > 0 || options.keep === true;
  if (!isKept) return;
  const hidden = `Only among the versions or in the trash: ${lines.inHistory.join(", ")}`;
  writeFileSync(join(folder, "diary.txt"), [...diary, hidden, ""].join("\n"));
  console.log(`The mirrors' folders and a diary of the run are in ${folder}.`);
}

function onKill(count: number): void {
  if (count % 10 === 0) console.error(`  ${count} of ${options.kills} kills`);
}

function conclude(problems: readonly string[], otherwise: string): void {
  console.log(problems.length > 0 ? problems.join("\n") : otherwise);
  if (problems.length > 0) process.exitCode = 1;
}
