/** Clients edit while everything under them fails. The seed fixes the faults, though not their timing. */
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { ROOT } from "../../src/crdt/index.js";
import { Random } from "../../src/crdt/testing/random.js";
import { connect, createWorkspace, hashBlob } from "../../src/client/index.js";
import { parseLink } from "../../src/protocol/link.js";
import { type BackEnd, Cluster } from "./cluster.js";
import { Editor, type Ledger } from "./editor.js";
import { FileDamage } from "./file-damage.js";
import { canFailWrites } from "./file-size-limit.js";
import { checkTyping, TEXT_KEY } from "./typing.js";
import { until } from "./until.js";

const FOLDERS = 30;
/** A round has one kill. Connections die, the disk fills and the database restarts once in this many. */
const ROUNDS_PER_CYCLE = 10;
const LONGEST_OUTAGE_ROUNDS = 5;

export interface Plan {
  /** The built command line. */
  readonly cli: URL;
  readonly backEnd: BackEnd;
  readonly seed: number;
  readonly clients: number;
  readonly kills: number;
  readonly onKill?: (count: number) => void;
}

export type Fault =
  | "kills"
  | "cuts"
  | "stalls"
  | "deadConnections"
  | "damagedFiles"
  | "fullDisks"
  | "databaseRestarts";

export interface Outcome extends Ledger {
  readonly faults: Record<Fault, number>;
}

export async function runChaos(plan: Plan): Promise<Outcome> {
  const chaos = new Chaos(plan, await Cluster.start(plan.cli, plan.backEnd));
  try {
    await chaos.run();
  } catch (error) {
    chaos.outcome.problems.push(String(error));
  }
  // Closing rejects whatever is still waiting to be saved, which would bury the cause.
  const outcome = structuredClone(chaos.outcome);
  await chaos.close();
  return outcome;
}

class Chaos {
  readonly outcome: Outcome = {
    edits: [],
    files: [],
    problems: [],
    faults: {
      kills: 0,
      cuts: 0,
      stalls: 0,
      deadConnections: 0,
      damagedFiles: 0,
      fullDisks: 0,
      databaseRestarts: 0,
    },
  };
  private readonly random: Random;
  private readonly editors: Editor[] = [];
  /** For each editor whose network is down, the round in which it comes back. */
  private readonly outages = new Map<Editor, number>();

  constructor(
    private readonly plan: Plan,
    private readonly cluster: Cluster,
  ) {
    this.random = new Random(plan.seed);
  }

  async run(): Promise<void> {
    const { plan, random, editors, outcome } = this;
    const link = await this.makeWorkspace();
    for (let n = 0; n < plan.clients; n++) {
      editors.push(
        await Editor.join(link, `client ${n}`, new Random(random.below(2 ** 31)), outcome),
      );
    }
    // It draws from a stream of its own, since how often it draws depends on timing.
    const damage = new FileDamage(this.cluster, parseLink(link), outcome, new Random(plan.seed));
    for (let round = 0; round < plan.kills; round++) await this.playRound(round, damage);

    for (const editor of editors) editor.network.heal();
    await Promise.all(editors.map((editor) => editor.stop()));
    await until("every upload has ended", () =>
      editors.every(({ session }) => session.status.unsentFiles === 0),
    );
    // A socket that died in the last rounds would hold up the end for three heartbeats.
    for (const editor of editors) editor.network.closeDead();
    const made = editors.reduce((sum, editor) => sum + editor.made, 0);
    await until("every edit is acknowledged", () => outcome.edits.length === made);
    await damage.untilHealed();
    await this.audit(link);
  }

  async close(): Promise<void> {
    await Promise.all(this.editors.map((editor) => editor.close()));
    await this.cluster.close();
  }

  private async makeWorkspace(): Promise<string> {
    const link = await createWorkspace(this.cluster.relays[0].url);
    const session = await connect(link);
    session.doc.change((tx) => {
      const folders = Array.from({ length: FOLDERS }, (_, n) => tx.put(ROOT, `folder ${n}`, {}));
      tx.put(ROOT, "folders", JSON.stringify(folders));
      tx.put(ROOT, TEXT_KEY, "");
    });
    await session.saved();
    session.close();
    return link;
  }

  private async playRound(round: number, damage: FileDamage): Promise<void> {
    const { cluster, random } = this;
    const { faults } = this.outcome;
    this.disruptNetworks(round);
    if (round % ROUNDS_PER_CYCLE === 0) await this.killConnections();
    await this.awaitTraffic();
    if (await damage.strike()) faults.damagedFiles++;
    if (round % ROUNDS_PER_CYCLE === 1 && canFailWrites) {
      await cluster.fillDisk();
      faults.fullDisks++;
      // The same relays must recover, without the restart that follows.
      await this.awaitTraffic();
    }
    if (round % ROUNDS_PER_CYCLE === 3 && this.plan.backEnd === "postgres") {
      await cluster.restartDatabase(faults.databaseRestarts++ % 2 === 0 ? "crash" : "orderly");
      await this.awaitTraffic();
    }
    await cluster.replace(random.pick(cluster.relays));
    faults.kills++;
    this.plan.onKill?.(faults.kills);
    for (const { network } of this.editors) network.leadTo(random.pick(cluster.relays).url);
  }

  /** At most half are down at once, so that there is always traffic to disturb. */
  private disruptNetworks(round: number): void {
    const { random, outages, editors } = this;
    for (const [editor, end] of outages) {
      if (end > round) continue;
      editor.network.heal();
      outages.delete(editor);
    }
    for (const fault of ["cuts", "stalls"] as const) {
      if (2 * (outages.size + 1) > editors.length) return;
      const editor = random.pick(editors.filter((each) => !outages.has(each)));
      if (fault === "cuts") editor.network.cut();
      else if (random.chance(0.5)) editor.network.fallSilent();
      else editor.network.goDeaf();
      outages.set(editor, round + 1 + random.below(LONGEST_OUTAGE_ROUNDS));
      this.outcome.faults[fault]++;
    }
  }

  /** One editor's connections die silently during an upload, and it has to notice by itself. */
  private async killConnections(): Promise<void> {
    const { faults } = this.outcome;
    const before = faults.deadConnections;
    const editor = this.random.pick(this.editors.filter((each) => !this.outages.has(each)));
    editor.interruptUpload(() => faults.deadConnections++);
    await until("an upload is interrupted", () => faults.deadConnections > before);
  }

  /** A fault proves most when it strikes among commits and acknowledgements. */
  private async awaitTraffic(): Promise<void> {
    const { edits } = this.outcome;
    const enough = edits.length + this.editors.length;
    await until("edits are being acknowledged", () => edits.length >= enough);
    await setTimeout(this.random.below(200));
  }

  /** Compares the ledger and the editors with a new client, who has only what a new relay can read. */
  private async audit(link: string): Promise<void> {
    const { cluster, editors } = this;
    const { edits, files, problems } = this.outcome;
    await until("all editors have the same changes", () =>
      editors.every(({ session }) =>
        isDeepStrictEqual(session.doc.version(), editors[0].session.doc.version()),
      ),
    );
    for (const { session } of editors) session.close();
    await cluster.replace(cluster.relays[0]);

    const newcomer = await connect(link.replace(new URL(link).origin, cluster.relays[0].url));
    try {
      for (const key of edits) {
        if (newcomer.doc.value(ROOT, key) !== true) problems.push(`The edit "${key}" is missing.`);
      }
      problems.push(...checkTyping(newcomer.doc, edits));
      for (const hash of files) {
        const stored = await newcomer.files.read(hash).then(hashBlob, () => undefined);
        if (stored?.hash !== hash) problems.push(`The file ${hash} is missing or damaged.`);
      }
      const expected = newcomer.doc.toJSON();
      for (const [n, { session }] of editors.entries()) {
        if (!isDeepStrictEqual(session.doc.toJSON(), expected))
          problems.push(`Client ${n} differs.`);
      }
    } finally {
      newcomer.close();
    }
  }
}
