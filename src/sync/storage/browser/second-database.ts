import type { DBSchema } from "idb";
import type { Doc } from "../../../crdt/index.js";
import { VersionVector } from "../../../protocol/version-vector.js";
import type { Counts } from "../../../protocol/messages.js";
import { appendBatch, type BatchKey, NO_RECORDS, type Numbering } from "./batch-records.js";
import type { KeepOptions } from "../storage.js";
import { commit, Database, keysOf } from "./database.js";

const NAME = "regraft-2";
const SCHEMA_VERSION = 1;
const STORES: ["workspaces", "batches"] = ["workspaces", "batches"];

interface WorkspaceRecord extends Numbering {
  /** It has each actor's changes after the first number, up to the second. */
  readonly spans: [actor: string, after: number, last: number][];
  /** Whether its batches need nothing from the first database, and overrule what is there. */
  readonly isWhole: boolean;
}

interface Schema extends DBSchema {
  workspaces: { key: string; value: WorkspaceRecord };
  batches: { key: BatchKey; value: Uint8Array };
}

/** One workspace's changes that an old page must not find: splices, and all that depends on one. */
export class SecondDatabase {
  /** As last read or written: for each actor that has changes here, how many come before them. */
  starts: Counts = [];
  private readonly database: Database<Schema>;

  constructor(
    private readonly workspace: string,
    onLoss: () => void,
  ) {
    this.database = new Database<Schema>(NAME, SCHEMA_VERSION, STORES, onLoss);
  }

  async load(): Promise<{ batches: Uint8Array[]; isWhole: boolean }> {
    const tx = (await this.database.open()).transaction(STORES);
    const [record, batches] = await Promise.all([
      tx.objectStore("workspaces").get(this.workspace),
      tx.objectStore("batches").getAll(keysOf(this.workspace)),
      tx.done,
    ]);
    this.remember(record);
    return { batches, isWhole: record?.isWhole ?? false };
  }

  /** The workspaces that have anything here. */
  async workspaces(): Promise<string[]> {
    return (await this.database.open()).getAllKeys("workspaces");
  }

  /** Stores the changes of `doc` that neither it nor the first database, at `inFirst`, has. */
  async keep(
    doc: Doc,
    inFirst: VersionVector,
    how: KeepOptions & { isWhole?: boolean },
  ): Promise<void> {
    const { workspace } = this;
    const durability = how.isUrgent ? "strict" : "relaxed";
    const tx = (await this.database.open()).transaction(STORES, "readwrite", { durability });
    const [records, batches] = [tx.objectStore("workspaces"), tx.objectStore("batches")];

    const written = await commit(tx, async () => {
      const record = how.replace ? undefined : await records.get(workspace);
      if (!record) await batches.delete(keysOf(workspace));
      // An old tab may have wiped the first database. A span with a gap before it is written again.
      const joined = record?.spans.filter(([actor, after]) => after <= inFirst.get(actor)) ?? [];
      const stored = new VersionVector(inFirst.toCounts());
      stored.raise(joined.map(([actor, , last]) => [actor, last]));

      const version = doc.version();
      const batch = stored.lacks(version) > 0 ? doc.changesSince(stored.toVersion()) : undefined;
      const spans = new Map(joined.map((span) => [span[0], span]));
      for (const [actor, last] of Object.entries(version)) {
        const after = spans.get(actor)?.[1] ?? inFirst.get(actor);
        if (last > stored.get(actor)) spans.set(actor, [actor, after, last]);
      }
      const next: WorkspaceRecord = {
        ...(await appendBatch(batches, workspace, record ?? NO_RECORDS, batch)),
        spans: [...spans.values()],
        isWhole: record?.isWhole ?? how.isWhole ?? false,
      };
      await records.put(next, workspace);
      return next;
    });
    this.remember(written);
  }

  async wipe(workspace = this.workspace): Promise<void> {
    const tx = (await this.database.open()).transaction(STORES, "readwrite");
    await commit(tx, () =>
      Promise.all([
        tx.objectStore("workspaces").delete(workspace),
        tx.objectStore("batches").delete(keysOf(workspace)),
      ]),
    );
  }

  close(): void {
    this.database.close();
  }

  private remember(record: WorkspaceRecord | undefined): void {
    this.starts = record?.spans.map(([actor, after]) => [actor, after]) ?? [];
  }
}
