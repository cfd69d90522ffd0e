import { setTimeout } from "node:timers/promises";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { EditError, type Id, ROOT } from "../../src/crdt/index.js";
import type { Random } from "../../src/crdt/testing/random.js";
import { connect, hashBlob, memoryStorage, type Session } from "../../src/client/index.js";
import { PART_BYTES } from "../../src/protocol/parts.js";
import { typeKey } from "./typing.js";
import { watchForLoss } from "./loss-watcher.js";

const LONGEST_PAUSE_MS = 400;
/** Or a slow machine would make more edits in each outage, which would slow it further. */
const MAX_WAITING = 5;
const FILE_CHANCE = 0.02;
const LARGEST_FILE = 600_000;
/** A file that goes in parts, and how far its upload gets before the connections die. */
const INTERRUPTED_FILE = { size: 2.5 * PART_BYTES, sent: 1.5 * PART_BYTES };
const STALL_MS = 3000;

/** What the editors were told and saw, to hold against what the store has in the end. */
export interface Ledger {
  /** The key that each acknowledged edit put in the root, and typed into the shared text. */
  readonly edits: string[];
  /** The hashes of acknowledged files. */
  readonly files: string[];
  readonly problems: string[];
}

/** A real client behind a network of its own, which edits until it is told to stop. */
export class Editor {
  made = 0;
  private acknowledged = 0;
  private isStopping = false;
  private nextFileSize: number | undefined;
  private readonly working: Promise<void>;

  private constructor(
    readonly session: Session,
    readonly network: FaultyNetwork,
    private readonly name: string,
    private readonly random: Random,
    private readonly ledger: Ledger,
  ) {
    watchForLoss(session, (changes) =>
      this.reportProblem(`a relay had lost ${changes} saved changes`),
    );
    this.working = this.work().catch((error: unknown) => this.reportProblem(String(error)));
  }

  static async join(link: string, name: string, random: Random, ledger: Ledger): Promise<Editor> {
    const network = await FaultyNetwork.to(link);
    const onWarning = (message: string): void => void ledger.problems.push(`${name}: ${message}`);
    // With storage it keeps the files that it has sent, and can heal the relay's copies.
    const options = { backoffScale: 0.1, stallMs: STALL_MS, storage: memoryStorage(), onWarning };
    const session = await connect(network.route(link), options);
    return new Editor(session, network, name, random, ledger);
  }

  /** Adds a large file, and has every connection die silently in the middle of its upload. */
  interruptUpload(onInterruption: () => void): void {
    const { network } = this;
    const limit = network.bytesUp + INTERRUPTED_FILE.sent;
    this.nextFileSize = INTERRUPTED_FILE.size;
    network.onBytesUp = () => {
      if (network.bytesUp < limit) return;
      network.onBytesUp = () => undefined;
      network.killSilently();
      onInterruption();
    };
  }

  stop(): Promise<void> {
    this.isStopping = true;
    return this.working;
  }

  async close(): Promise<void> {
    await this.stop();
    this.session.close();
    await this.network.close();
  }

  private async work(): Promise<void> {
    const { session, random, ledger } = this;
    while (!this.isStopping) {
      await setTimeout(random.below(LONGEST_PAUSE_MS));
      if (this.made - this.acknowledged >= MAX_WAITING) continue;
      const key = `${this.name} ${++this.made}`;
      // The first edit has a file, so that there is one to damage from the start.
      const hasFile = this.made === 1 || random.chance(FILE_CHANCE);
      const size = this.nextFileSize ?? (hasFile ? random.below(LARGEST_FILE) : undefined);
      this.nextFileSize = undefined;
      const file =
        size === undefined ? undefined : await hashBlob(new Blob([key.padEnd(size, key)]));
      if (file) await session.files.add([file], () => this.edit(key));
      else this.edit(key);
      session.saved().then(
        () => {
          this.acknowledged++;
          ledger.edits.push(key);
          if (file) ledger.files.push(file.hash);
        },
        (error: unknown) => this.reportProblem(String(error)),
      );
    }
  }

  /** Puts its key in the root, types it, and moves one of the folders that all share, so that moves conflict. */
  private edit(key: string): void {
    const { doc } = this.session;
    // The workspace was made with this list of the folders' IDs.
    const folders = JSON.parse(doc.value(ROOT, "folders") as string) as Id[];
    const [moved, destination] = [this.random.pick(folders), this.random.pick([ROOT, ...folders])];
    try {
      doc.change((tx) => {
        tx.move(moved, destination, `folder ${folders.indexOf(moved)}`);
        tx.put(ROOT, key, true);
      });
    } catch (error) {
      if (!(error instanceof EditError && error.code === "cycle")) throw error;
      doc.change((tx) => tx.put(ROOT, key, true));
    }
    typeKey(doc, key, this.random);
  }

  private reportProblem(problem: string): void {
    this.ledger.problems.push(`${this.name}: ${problem}`);
  }
}
