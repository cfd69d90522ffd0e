/**
 * Where unsaved texts are stored. Local storage is too small for them, and adding a store to the main
 * database would raise its version, which locks older tabs out. So this is a database of its own.
 */
import type { DBSchema } from "idb";
import { Database, keysOf } from "../../sync/storage/browser/database.js";
import * as v from "valibot";
import type { Id } from "../../workspace/item.js";
import { DRAFT_DATABASE } from "./drafts.js";

const SCHEMA_VERSION = 1;
const STORE = "drafts";

const DraftRecord = v.object({
  key: v.string(),
  file: v.custom<Id>((id) => typeof id === "string"),
  text: v.string(),
  saved: v.string(),
  form: v.object({
    encoding: v.picklist(["UTF-8", "UTF-16LE", "UTF-16BE", "Windows-1252"]),
    hasBom: v.boolean(),
    lineEnd: v.picklist(["\n", "\r\n", "\r"]),
    hasMixedLineEnds: v.boolean(),
  }),
  seen: v.pipe(v.array(v.string()), v.readonly()),
  /** The tab that wrote it, and when. */
  tab: v.string(),
  time: v.number(),
});
export type DraftRecord = v.InferOutput<typeof DraftRecord>;

interface Schema extends DBSchema {
  drafts: { key: [workspace: string, key: string]; value: unknown };
}

/** One workspace's records. */
export class DraftDatabase {
  private readonly database: Database<Schema>;

  /** `onLoss` is called if the browser or another tab takes the database away. */
  constructor(
    private readonly workspace: string,
    onLoss: () => void,
  ) {
    this.database = new Database<Schema>(DRAFT_DATABASE, SCHEMA_VERSION, [STORE], onLoss);
  }

  /** A record of another shape is passed over, and left as it is. */
  async read(): Promise<DraftRecord[]> {
    const records = await (await this.database.open()).getAll(STORE, keysOf(this.workspace));
    return records.filter((record) => v.is(DraftRecord, record));
  }

  /** If the database is open, the write starts within this task, so a closing page can call it. */
  async put(record: DraftRecord): Promise<void> {
    const database = await this.database.open();
    const tx = database.transaction(STORE, "readwrite", { durability: "strict" });
    const put = tx.store.put(record, [this.workspace, record.key]);
    tx.commit();
    await Promise.all([put, tx.done]);
  }

  /** With a `text`, it leaves a record that has come to hold another. */
  async remove(key: string, text?: string): Promise<void> {
    const tx = (await this.database.open()).transaction(STORE, "readwrite");
    const remove = async (): Promise<void> => {
      const record = await tx.store.get([this.workspace, key]);
      const isNewer = text !== undefined && v.is(DraftRecord, record) && record.text !== text;
      if (!isNewer) await tx.store.delete([this.workspace, key]);
    };
    await Promise.all([remove(), tx.done]);
  }

  async wipe(): Promise<void> {
    await (await this.database.open()).delete(STORE, keysOf(this.workspace));
  }

  close(): void {
    this.database.close();
  }
}
