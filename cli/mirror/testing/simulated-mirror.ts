import { randomUUID } from "node:crypto";
import { sha256 } from "../../../server/sha256.js";
import { Doc } from "../../../src/crdt/index.js";
import { Refusal } from "../../../src/protocol/refusal.js";
import { readBytes } from "../../../src/sync/files/bytes.js";
import { FileUnavailable } from "../../../src/sync/files/file-unavailable.js";
import { seed } from "../../../src/workspace/commands.js";
import { Workspace } from "../../../src/workspace/workspace.js";
import { isSystemError } from "../../transfer/reporter.js";
import type { Disk } from "../disk/disk.js";
import type { Outcome, Progress } from "../outcome.js";
import { Reconciler } from "../reconciler.js";
import type { Remote } from "../remote.js";
import { MirrorState } from "../state.js";
import { failure, SimulatedDisk } from "./simulated-disk.js";

const NO_PROGRESS: Progress = {
  begin: () => undefined,
  advance: () => undefined,
  counting: (it) => it,
};

/** Stands for the relay, and for someone who edits in the page. */
export class SimulatedRelay {
  readonly tree = new Workspace(new Doc({ actor: "page" }));
  readonly blobs = new Map<string, Uint8Array>();
  transfers = 0;

  constructor() {
    seed(this.tree.doc, "Simulation");
  }
}

/** A mirror whose every step a test takes: its rounds, its messages and each transfer. */
export class SimulatedMirror {
  isOnline = true;
  /** Transfers that wait to be let through. */
  readonly waiting: (() => void)[] = [];
  /** Called before each step on the disk. */
  onStep: (step: keyof Disk) => void = () => undefined;

  private readonly address = `file:/${randomUUID()}?vfs=memdb`;
  /** A database in memory lasts as long as one connection to it. */
  private readonly keeper = MirrorState.open(this.address);
  private starts = 0;
  private process: Process;

  constructor(
    readonly name: string,
    private readonly relay: SimulatedRelay,
    readonly disk = new SimulatedDisk(),
  ) {
    this.process = this.start();
  }

  get isAtRest(): boolean {
    const { reconciler } = this.process;
    return !reconciler.isBusy && reconciler.survey.dueAt === Infinity;
  }

  /** Its process goes on running, and nothing that it does has any effect. */
  kill(): void {
    this.process.isDead = true;
  }

  restart(): void {
    this.kill();
    this.waiting.length = 0;
    this.process.state.close();
    this.process = this.start();
  }

  /** With `isHinted` false, it looks only where the last round asked for, and retries nothing. */
  async round(isHinted = true): Promise<Outcome | undefined> {
    if (this.process.isDead) this.restart();
    const { reconciler } = this.process;
    if (isHinted) {
      reconciler.survey.hints.isEverywhere = true;
      reconciler.retry();
    }
    try {
      const findings = await reconciler.look();
      return findings && reconciler.settle(findings);
    } catch (error) {
      // A mirror that cannot read its own folder stops.
      if (!isSystemError(error)) throw error;
      return void this.kill();
    }
  }

  retry(): void {
    this.process.reconciler.retry();
  }

  exchange(): void {
    const [{ doc }, hub] = [this.process.tree, this.relay.tree.doc];
    if (!this.isOnline || this.process.isDead) return;
    hub.apply(doc.changesSince(hub.version()));
    doc.apply(hub.changesSince(doc.version()));
  }

  /** Lets `count` transfers through, and gives them the time to end. */
  async transfer(count = Infinity): Promise<void> {
    if (this.isOnline) for (const pass of this.waiting.splice(0, count)) pass();
    await new Promise(setImmediate);
  }

  close(): void {
    this.process.state.close();
    this.keeper.close();
  }

  private start(): Process {
    const { disk } = this;
    const tree = new Workspace(new Doc({ actor: `${this.name}${++this.starts}` }));
    const state = MirrorState.open(this.address);
    state.takeHistory(tree.doc);
    if (!tree.isReady) tree.doc.apply(this.relay.tree.doc.save());
    disk.emptyStaging();

    const life = { isDead: false };
    const save = state.save.bind(state);
    state.save = (doc) => void (life.isDead || save(doc));
    // Each process has its own view of the disk, so that a dead one's late steps fail.
    const view = disk.withHook((step) => {
      if (!life.isDead) this.onStep(step);
      if (life.isDead) throw failure("EIO");
    });
    const reconciler = new Reconciler(view, this.remoteFor(tree), state, NO_PROGRESS);
    return Object.assign(life, { tree, state, reconciler });
  }

  private remoteFor(tree: Workspace): Remote {
    const { relay } = this;
    const turn = (): Promise<void> => new Promise((resolve) => this.waiting.push(resolve));
    const isOnline = (): boolean => this.isOnline;
    return {
      tree,
      mergeVersions: () => turn().then(() => "apart"),
      session: {
        get isCaughtUp() {
          return isOnline();
        },
        limits: { canEdit: true, checkFileSize: () => undefined },
        merge: (fork) => tree.doc.apply(fork.save()),
        files: {
          ask: () => undefined,
          inquire: turn,
          known: (hash) => (relay.blobs.has(hash) ? "on-relay" : "waiting"),
          isErased: () => false,
          async sendThenAdd(files, edit) {
            const refused = new Map<string, Refusal>();
            for (const { hash, blob } of files) {
              const bytes = await readBytes(blob).catch(() => undefined);
              if (bytes && sha256(bytes) === hash) relay.blobs.set(hash, bytes);
              else refused.set(hash, new Refusal("bad-request", "Not those bytes."));
              relay.transfers++;
            }
            return edit(refused);
          },
          async *readMany(files) {
            await turn();
            for (const file of files) {
              relay.transfers++;
              yield [file, relay.blobs.get(file.hash) ?? new FileUnavailable("waiting")];
            }
          },
        },
      },
    };
  }
}

interface Process {
  isDead: boolean;
  readonly tree: Workspace;
  readonly state: MirrorState;
  readonly reconciler: Reconciler;
}

/** Runs them all, online and undisturbed, until none has anything to do. Returns what was done. */
export async function settleAll(mirrors: readonly SimulatedMirror[]): Promise<Outcome> {
  const all: Outcome = { actions: [], unsettled: [] };
  for (let passes = 0, quiet = 0; quiet < 2; passes++) {
    if (passes > 200)
      throw new Error(`The mirrors do not settle: ${JSON.stringify(all.actions.slice(-6))}`);
    quiet++;
    all.unsettled.length = 0;
    for (const mirror of mirrors) {
      mirror.disk.clock.time += 2000;
      mirror.exchange();
      mirror.retry();
      // As with `--once`: after the first look, nothing but the mirror itself says where to look.
      const outcome = await mirror.round(passes === 0);
      mirror.exchange();
      all.actions.push(...(outcome?.actions ?? []));
      all.unsettled.push(...(outcome?.unsettled ?? []));
      if (outcome?.actions.length !== 0 || !mirror.isAtRest) quiet = 0;
      do await mirror.transfer();
      while (mirror.isOnline && mirror.waiting.length > 0);
    }
  }
  return all;
}
