import { table } from "../report/markdown.js";
import { formatCount, formatMs, formatNumber, formatRatio } from "../report/units.js";
import { hocuspocus } from "./hocuspocus-protocol.js";
import { Load, type Shape, type Trial } from "./load.js";
import type { Protocol } from "./protocol.js";
import { regraft } from "./regraft-protocol.js";
import { CONFIRM_SECONDS, findSustainedRate, P99_LIMIT_MS } from "./search.js";
import type { Servers, Start } from "./servers.js";

interface Scenario extends Shape {
  /**
   * Hocuspocus can gather its broadcasts for a while, which trades delay for rate. It is given as
   * long as Regraft's rounds take when all these clients are busy.
   */
  readonly flushDelay: number;
}

export const ONE_WORKSPACE: Scenario = { workspaces: 1, clientsEach: 200, flushDelay: 20 };
export const MANY_WORKSPACES: Scenario = { workspaces: 100, clientsEach: 10, flushDelay: 50 };

interface Result {
  readonly name: string;
  readonly trial: Trial | undefined;
}

export async function measureThroughput(servers: Servers, shape: Scenario): Promise<string> {
  const ours = await measure("Regraft, SQLite", await servers.regraft("SQLite"), regraft, shape);
  const tuned = `Hocuspocus, \`flushDelay: ${shape.flushDelay}\``;
  const theirs = [
    await measure("Hocuspocus, defaults", await servers.hocuspocus(0), hocuspocus, shape),
    await measure(tuned, await servers.hocuspocus(shape.flushDelay), hocuspocus, shape),
  ];
  // Last, so that PostgreSQL's work in the background slows nobody else.
  const onPostgres = await servers.regraft("PostgreSQL");
  const shared = await measure("Regraft, PostgreSQL", onPostgres, regraft, shape);
  const head = ["Server", "Edits a second", "p50", "p99", "Server's CPU", "Generator's CPU"];
  return [
    table(head, [ours, shared, ...theirs].map(toRow)),
    `Each rate held a p99 under ${P99_LIMIT_MS} ms for ${CONFIRM_SECONDS} s. ${compare(ours, theirs)}`,
  ].join("\n\n");
}

async function measure(
  name: string,
  start: Start,
  protocol: Protocol,
  shape: Shape,
): Promise<Result> {
  const server = await start();
  const load = await Load.connect(server, protocol, shape);
  try {
    const trial = await findSustainedRate(async (rate, seconds) => {
      const trial = await load.trial(rate, seconds);
      console.error(`  ${toRow({ name, trial }).join(" | ")} | ${seconds} s`);
      return trial;
    });
    return { name, trial };
  } finally {
    load.close();
    await server.stop();
  }
}

function toRow({ name, trial }: Result): string[] {
  if (!trial) return [name, "no rate held", "", "", "", ""];
  const shares = [trial.serverCpu, trial.generatorCpu].map(
    (share) => `${formatCount(Math.round(100 * share))}%`,
  );
  return [name, formatNumber(trial.rate), formatMs(trial.p50), formatMs(trial.p99), ...shares];
}

function compare(ours: Result, theirs: readonly Result[]): string {
  const best = Math.max(...theirs.map(({ trial }) => trial?.rate ?? 0));
  if (best === 0) return "There is no ratio, as Hocuspocus held no rate.";
  const ratio = (ours.trial?.rate ?? 0) / best;
  return `Regraft on SQLite sustains ${formatRatio(ratio)} the better Hocuspocus.`;
}
