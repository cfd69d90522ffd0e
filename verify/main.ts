/** `npm run verify [-- BOUND…]`. It fails with the first counterexample that it finds. */
import { availableParallelism } from "node:os";
import { Isolated } from "../bench/report/isolate.js";
import { table, writeSection } from "../bench/report/markdown.js";
import { formatCount } from "../bench/report/units.js";
import { type Bound, BOUNDS, type BoundName, USUAL_BOUNDS } from "./bounds.js";
import { addOutcomes, emptyOutcome, type Outcome } from "./explore.js";
import { schedules } from "./schedules.js";
import type { Task } from "./worker.js";

const PAGE = "docs/verification.md";
const PROCESSES = Number(process.env.VERIFY_PROCESSES ?? availableParallelism());
/** A schedule takes a minute or two at most, so this only ends an engine that loops. */
const LIMIT_MS = 30 * 60_000;

const COLUMNS = {
  histories: "Histories",
  deliveries: "Deliveries",
  withRejected: "With a rejected move",
  withLost: "With a lost move",
  withException: "With R10's exception",
  withSiblings: "With two inserts at one place",
} as const;

async function verify(bound: Bound): Promise<Outcome> {
  const pending = schedules(bound.replicas, bound.edits);
  let total = emptyOutcome();
  const work = async (): Promise<void> => {
    const worker = new Isolated<Task, Outcome>(new URL("worker.js", import.meta.url));
    for (let next = pending.shift(); next && !total.counterexample; next = pending.shift()) {
      const outcome = await worker.ask({ bound, schedule: next }, LIMIT_MS);
      const counterexample = `No end to the schedule ${JSON.stringify(next)}.`;
      total = addOutcomes(total, outcome ?? { ...emptyOutcome(), counterexample });
    }
    await worker.close();
  };
  await Promise.all(Array.from({ length: PROCESSES }, work));
  return total;
}

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

function boundNamed(name: string): BoundName {
  if (Object.hasOwn(BOUNDS, name)) return name as BoundName;
  return fail(`There is no bound ${name}. The bounds are ${Object.keys(BOUNDS).join(", ")}.`);
}

const picked = process.argv.slice(2).map(boundNamed);
const rows: string[][] = [];
for (const name of picked.length > 0 ? picked : USUAL_BOUNDS) {
  const outcome = await verify(BOUNDS[name]);
  if (outcome.counterexample) {
    fail(`From ${JSON.stringify(BOUNDS[name].start)}:\n${outcome.counterexample}`);
  }
  console.error(`${name}: all ${formatCount(outcome.histories)} histories hold.`);
  const keys = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  rows.push([`\`${name}\``, ...keys.map((key) => formatCount(outcome[key]))]);
}

const counts = table(["Bound", ...Object.values(COLUMNS)], rows);
console.log(counts);
if (picked.length === 0) await writeSection(PAGE, "counts", counts);
else if (picked.join() === "long") await writeSection(PAGE, "long", counts);
