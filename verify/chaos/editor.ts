import { setTimeout } from "node:timers/promises";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { EditError, type Id, ROOT } from "../../src/crdt/index.js";
import type { Random } from "../../src/crdt/testing/random.js";
import { connect, hashBlob, type Session } from "../../src/client/index.js";
import { typeKey } from "./typing.js";
import { watchForLoss } from "./loss-watcher.js";

const LONGEST_PAUSE_MS = 400;
/** Or a slow machine would make more edits in each outage, which would slow it further. */
const MAX_WAITING = 5;
const FILE_CHANCE = 0.02;
const LARGEST_FILE = 600_000;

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
  private readonly working: Promise<void>;

  private constructor(
    readonly session: Session,
    readonly network: FaultyNetwork,
    private readonly name: string,
    private readonly random: Random,
    private readonly ledger: Ledger,
  ) {
    watchForLoss(session, (changes) => this.complain(`a relay had lost ${changes} saved changes`));
    this.working = this.work().catch((error: unknown) => this.complain(String(error)));
  }

  static async join(link: string, name: string, random: Random, ledger: Ledger): Promise<Editor> {
    const network = await FaultyNetwork.to(link);
    const onWarning = (message: string): void => void ledger.problems.push(`${name}: ${message}`);
    const session = await connect(network.route(link), { backoffScale: 0.1, onWarning });
    return new Editor(session, network, name, random, ledger);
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
      const file = random.chance(FILE_CHANCE)
        ? await hashBlob(new Blob([key.padEnd(random.below(LARGEST_FILE), key)]))
        : undefined;
      if (file) await session.files.add([file], () => this.edit(key));
      else this.edit(key);
      session.saved().then(
        () => {
          this.acknowledged++;
          ledger.edits.push(key);
          if (file) ledger.files.push(file.hash);
        },
        (error: unknown) => this.complain(String(error)),
      );
    }
  }

  /** Leaves its mark, types, and moves one of the folders that all share, so that moves conflict. */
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

  private complain(problem: string): void {
    this.ledger.problems.push(`${this.name}: ${problem}`);
  }
}
