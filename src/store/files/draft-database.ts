/**
 * Where unsaved texts are stored. Local storage is too small for them, and adding a store to the main
 * database would raise its version, which locks older tabs out. So this is a database of its own.
 */
import { type IDBPDatabase, openDB } from "idb";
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

/** One workspace's records, under `[workspace, key]`. */
export class DraftDatabase {
  private database: IDBPDatabase | undefined;
  private readonly range: IDBKeyRange;

  /** `onLoss` is called if the browser or another tab takes the database away. */
  constructor(
    private readonly workspace: string,
    private readonly onLoss: () => void,
  ) {
    this.range = IDBKeyRange.bound([workspace], [workspace, []]);
  }

  /** A record of another shape is passed over, and left as it is. */
  async read(): Promise<DraftRecord[]> {
    const records: unknown[] = await (await this.open()).getAll(STORE, this.range);
    return records.filter((record) => v.is(DraftRecord, record));
  }

  /** If the database is open, the write is on its way when this returns, so a closing page can call it. */
  async put(record: DraftRecord): Promise<void> {
    const database = this.database ?? (await this.open());
    const tx = database.transaction(STORE, "readwrite", { durability: "strict" });
    const put = tx.store.put(record, [this.workspace, record.key]);
    tx.commit();
    await Promise.all([put, tx.done]);
  }

  /** With a `text`, it leaves a record that has come to hold another. */
  async remove(key: string, text?: string): Promise<void> {
    const tx = (await this.open()).transaction(STORE, "readwrite");
    const remove = async (): Promise<void> => {
      const record: unknown = await tx.store.get([this.workspace, key]);
      const isNewer = text !== undefined && v.is(DraftRecord, record) && record.text !== text;
      if (!isNewer) await tx.store.delete([this.workspace, key]);
    };
    await Promise.all([remove(), tx.done]);
  }

  async wipe(): Promise<void> {
    await (await this.open()).delete(STORE, this.range);
  }

  close(): void {
    this.database?.close();
    this.database = undefined;
  }

  private async open(): Promise<IDBPDatabase> {
    if (this.database) return this.database;
    const lose = (): void => {
      this.close();
      this.onLoss();
    };
    const opened = await openDB(DRAFT_DATABASE, SCHEMA_VERSION, {
      upgrade: (database) => void database.createObjectStore(STORE),
      blocking: lose,
      terminated: lose,
    });
    // Another call may have opened it meanwhile.
    this.close();
    return (this.database = opened);
  }
}
