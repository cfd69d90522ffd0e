/** Three mirrors and a client edit one workspace, while the mirrors and the relay are killed. */
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { messageOf } from "../../../server/operator-error.js";
import { FaultyNetwork } from "../../../server/testing/faulty-network.js";
import {
  createWorkspace,
  memoryStorage,
  openWorkspace,
  type WorkspaceHandle,
} from "../../../src/client/index.js";
import { Random } from "../../../src/crdt/testing/random.js";
import { usedContents } from "../../../src/workspace/files/erasures.js";
import { type BackEnd, Cluster } from "../cluster.js";
import { watchForLoss } from "../loss-watcher.js";
import { until } from "../until.js";
import { ClientUser } from "./client-user.js";
import { DiskUser } from "./disk-user.js";
import { type LineAudit, LineLedger } from "./line-ledger.js";
import { MirrorProcess } from "./mirror-process.js";
import { describeDisk, describeTree, differences, textsOnDisk, unlessRaced } from "./trees.js";
import { type Edit, FILE_NAMES, keepEditing, type User } from "./user.js";

const MIRRORS = ["A", "B", "C"];
/** A round kills one mirror. The relay is killed, and a network is cut, once in this many. */
const ROUNDS_PER_CYCLE = 3;
const LONGEST_DOWNTIME_MS = 1000;
/** A kill comes at most this long after the mirror has sent something, while it acts on the answer. */
const LONGEST_AIM_MS = 40;
const COMPARE_EVERY_MS = 100;

export interface MirrorPlan {
  /** The built command line. */
  readonly cli: URL;
  readonly backEnd: BackEnd;
  /** An empty folder, in which the mirrors' folders are made and left. */
  readonly folder: string;
  readonly seed: number;
  /** How often a mirror is killed. */
  readonly kills: number;
  readonly onKill?: (count: number) => void;
}

export interface MirrorOutcome {
  readonly faults: { mirrorKills: number; relayKills: number; cuts: number };
  readonly edits: Partial<Record<Edit, number>>;
  /** Versions in the workspace that no user wrote. */
  merges: number;
  /** How often a mirror said so. Each mirror that sees a conflict reports it. */
  readonly reported: { conflicts: number; restores: number };
  lines: Omit<LineAudit, "problems">;
  /** Every edit and fault, and all that the mirrors said, in order. */
  readonly diary: string[];
  readonly problems: string[];
}

export async function runMirrorChaos(plan: MirrorPlan): Promise<MirrorOutcome> {
  const chaos = new MirrorChaos(plan, await Cluster.start(plan.cli, plan.backEnd));
  try {
    await chaos.run();
  } catch (error) {
    chaos.outcome.problems.push(String(error));
  }
  // Closing rejects whatever is still waiting, which would bury the cause.
  const outcome = structuredClone(chaos.outcome);
  await chaos.close();
  return outcome;
}

class MirrorChaos {
  readonly outcome: MirrorOutcome = {
    faults: { mirrorKills: 0, relayKills: 0, cuts: 0 },
    edits: {},
    merges: 0,
    reported: { conflicts: 0, restores: 0 },
    lines: { onDisk: 0, inHistory: [] },
    diary: [],
    problems: [],
  };
  private readonly random: Random;
  private readonly ledger = new LineLedger();
  private readonly mirrors: MirrorProcess[] = [];
  private readonly networks: FaultyNetwork[] = [];
  private readonly clients: WorkspaceHandle[] = [];
  private readonly editing = new AbortController();
  private readonly startedAt = Date.now();

  constructor(
    private readonly plan: MirrorPlan,
    private readonly cluster: Cluster,
  ) {
    this.random = new Random(plan.seed);
  }

  async run(): Promise<void> {
    const { plan, ledger, mirrors, outcome } = this;
    const newRandom = (): Random => new Random(this.random.below(2 ** 31));
    const link = await createWorkspace(this.cluster.relays[0].url);
    const client = await this.openClient(link);
    await client.saved();
    for (const name of MIRRORS) mirrors.push(await this.makeMirror(name, link));
    const atDisks = mirrors.map(({ name, root }) => new DiskUser(name, root, newRandom(), ledger));

    for (const name of FILE_NAMES) this.note("A", `create ${atDisks[0].create(`/${name}`)}`);
    for (const mirror of mirrors) mirror.start();
    await this.untilEqual(client);
    await this.stageRaces(atDisks, client);

    const users = [...atDisks, new ClientUser(client, newRandom(), ledger)];
    const working = users.map((user) => this.work(user));
    for (let round = 0; round < plan.kills; round++) await this.playRound(round);
    this.editing.abort();
    this.healNetworks();
    await Promise.all(working);

    this.note("all", "stop editing");
    // The running mirrors must get there by themselves, without the full scan of a new start.
    await this.untilEqual(client).catch((error: unknown) => outcome.problems.push(String(error)));
    await this.audit(link, client);
  }

  async close(): Promise<void> {
    this.editing.abort();
    await Promise.all([...this.mirrors, ...this.clients].map((each) => each.close()));
    await Promise.all(this.networks.map((network) => network.close()));
    await this.cluster.close();
  }

  /** One merge and one conflict for certain, so that even the shortest run has both. */
  private async stageRaces([a, b]: readonly DiskUser[], client: WorkspaceHandle): Promise<void> {
    for (const { network } of this.mirrors) network.cut();
    const races = [
      [a, "/a.txt", 1],
      [b, "/a.txt", 7],
      [a, "/b.txt", 4],
      [b, "/b.txt", 4],
    ] as const;
    for (const [user, path, line] of races)
      this.note(user.name, `edit ${user.editLine(path, line)}`);
    this.healNetworks();
    await this.untilEqual(client);
    // Nothing has been deleted yet, so here a line that is only among the versions is a merge's fault.
    const { problems } = this.ledger.audit(textsOnDisk(this.mirrors[0].root), []);
    this.outcome.problems.push(...problems.map((it) => `After the opening races: ${it}`));
  }

  private async work(user: User): Promise<void> {
    const { edits, problems } = this.outcome;
    await keepEditing(user, this.editing.signal, (edit, what) => {
      edits[edit] = (edits[edit] ?? 0) + 1;
      this.note(user.name, `${edit} ${what}`);
    }).catch((error: unknown) => problems.push(`${user.name}: ${String(error)}`));
  }

  private async playRound(round: number): Promise<void> {
    const { random, networks } = this;
    const { faults } = this.outcome;
    const victim = random.pick(this.mirrors);
    this.healNetworks();
    if (round % ROUNDS_PER_CYCLE === 0) {
      const network = random.pick(networks.filter((each) => each !== victim.network));
      network.cut();
      faults.cuts++;
      this.note(["client", ...MIRRORS][networks.indexOf(network)], "is cut off for this round");
    }

    await this.awaitTraffic(victim);
    if (round % ROUNDS_PER_CYCLE === 1) {
      this.note("relay", "is killed");
      await this.replaceRelay();
      faults.relayKills++;
      await this.awaitTraffic(victim);
    }
    await victim.kill();
    faults.mirrorKills++;
    this.plan.onKill?.(faults.mirrorKills);
    this.note(victim.name, "is killed");
    await setTimeout(random.below(LONGEST_DOWNTIME_MS));
    victim.start();
    this.note(victim.name, "is started");
  }

  /** A kill proves most when it strikes a mirror at work. */
  private async awaitTraffic(mirror: MirrorProcess): Promise<void> {
    const whileAlive = (isSo: () => boolean) => (): boolean => {
      mirror.checkAlive();
      return isSo();
    };
    await until(
      `${mirror.name} is at work`,
      whileAlive(() => mirror.hasSpoken),
    );
    const sent = mirror.network.bytesUp;
    await until(
      `${mirror.name} sends something`,
      whileAlive(() => mirror.network.bytesUp > sent),
    );
    await setTimeout(this.random.below(LONGEST_AIM_MS));
  }

  private async untilEqual(client: WorkspaceHandle): Promise<void> {
    let found: string[] | undefined;
    await until("the disks and the client are equal", async () => {
      await setTimeout(COMPARE_EVERY_MS);
      for (const mirror of this.mirrors) mirror.checkAlive();
      found = unlessRaced(() => this.differencesFrom(client));
      return found?.length === 0 && client.status.safety === "saved";
    }).catch((error: unknown) => {
      throw new Error([messageOf(error), ...(found ?? [])].join("\n"));
    });
  }

  /** Asks each mirror whether it is done, and then reads everything afresh, from a new relay. */
  private async audit(link: string, client: WorkspaceHandle): Promise<void> {
    const { mirrors, ledger, outcome } = this;
    await Promise.all(mirrors.map((mirror) => mirror.kill()));
    this.note("all", "run with --once");
    await Promise.all(mirrors.map((mirror) => mirror.runOnce()));
    outcome.problems.push(...this.differencesFrom(client));
    // A client would send again whatever the new relay lacks.
    await client.close();
    await this.replaceRelay();

    const newcomer = await this.openClient(link);
    outcome.problems.push(...this.differencesFrom(newcomer).map((it) => `Read afresh: ${it}`));
    const history: string[] = [];
    for (const hash of usedContents(newcomer.doc).keys()) {
      await newcomer.session.files.read(hash).then(
        async (blob) => history.push(await blob.text()),
        (error: unknown) => outcome.problems.push(`The version ${hash}: ${String(error)}`),
      );
    }
    const { problems, ...lines } = ledger.audit(textsOnDisk(mirrors[0].root), history);
    outcome.problems.push(...problems);
    outcome.lines = lines;
    outcome.merges = ledger.countMerged(history);
  }

  private differencesFrom(client: WorkspaceHandle): string[] {
    const disks = this.mirrors.map(({ name, root }) => [name, describeDisk(root)] as const);
    return differences(describeTree(client), Object.fromEntries(disks));
  }

  private async openClient(link: string): Promise<WorkspaceHandle> {
    const { problems } = this.outcome;
    const network = await this.newNetwork();
    const client = await openWorkspace(network.route(link), {
      backoffScale: 0.1,
      storage: memoryStorage(),
      onWarning: (message) => problems.push(`client: ${message}`),
    });
    watchForLoss(client.session, (changes) => problems.push(`The relay lost ${changes} changes.`));
    this.clients.push(client);
    return client;
  }

  private async makeMirror(name: string, link: string): Promise<MirrorProcess> {
    const { cli, folder } = this.plan;
    const { reported } = this.outcome;
    mkdirSync(join(folder, name));
    const network = await this.newNetwork();
    return new MirrorProcess(name, join(folder, name), network, { cli, link }, (line) => {
      if (line.startsWith("Conflict:")) reported.conflicts++;
      if (line.startsWith("Restored ")) reported.restores++;
      this.note(`  ${name} says`, line);
    });
  }

  private async newNetwork(): Promise<FaultyNetwork> {
    const network = await FaultyNetwork.to(this.cluster.relays[0].url);
    this.networks.push(network);
    return network;
  }

  private healNetworks(): void {
    for (const network of this.networks) network.heal();
  }

  private async replaceRelay(): Promise<void> {
    const { relays } = this.cluster;
    await this.cluster.replace(relays[0]);
    for (const [at, network] of this.networks.entries())
      network.leadTo(relays[at % relays.length].url);
  }

  private note(who: string, what: string): void {
    const seconds = ((Date.now() - this.startedAt) / 1000).toFixed(3);
    this.outcome.diary.push(`${seconds} ${who}: ${what}`);
  }
}
