import { sha256 } from "../../server/sha256.js";
import type { Damage } from "../../server/testing/back-ends.js";
import type { Random } from "../../src/crdt/testing/random.js";
import type { Link } from "../../src/protocol/link.js";
import type { Cluster } from "./cluster.js";
import type { Ledger } from "./editor.js";
import { until } from "./until.js";

const DAMAGES: readonly Damage[] = ["altered", "short", "gone"];

/** Damages acknowledged files in the store. No relay may serve them, and their editors must heal them. */
export class FileDamage {
  private readonly damaged = new Set<string>();

  constructor(
    private readonly cluster: Cluster,
    private readonly link: Link,
    private readonly ledger: Ledger,
    private readonly random: Random,
  ) {}

  /** Damages one, and downloads it without the client's own check. False if there is none left. */
  async strike(): Promise<boolean> {
    const { ledger, random, damaged } = this;
    const intact = ledger.files.filter((hash) => !damaged.has(hash));
    if (intact.length === 0) return false;
    const hash = random.pick(intact);
    damaged.add(hash);
    await this.cluster.damage(this.link.workspace, hash, random.pick(DAMAGES));
    await this.download(hash);
    return true;
  }

  async untilHealed(): Promise<void> {
    for (const hash of this.damaged) await until(`${hash} is healed`, () => this.download(hash));
  }

  /** Whether a relay served it to its end. */
  private async download(hash: string): Promise<boolean> {
    const { workspace, key } = this.link;
    const url = `${this.random.pick(this.cluster.relays).url}/api/workspaces/${workspace}/files/${hash}`;
    const bytes = await fetch(url, { headers: { authorization: `Bearer ${key}` } })
      .then(async (response) =>
        response.ok ? response.arrayBuffer() : void (await response.text()),
      )
      .catch(() => undefined);
    if (bytes && sha256(new Uint8Array(bytes)) !== hash) {
      this.ledger.problems.push(`A relay served wrong bytes as the file ${hash}.`);
    }
    return bytes !== undefined;
  }
}
