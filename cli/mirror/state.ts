/** What a mirror keeps between runs. `docs/sync.md` has the format. */
import * as v from "valibot";
import { newerSchema } from "../../server/operator-error.js";
import { SqliteDatabase } from "../../server/storage/sqlite-database.js";
import { joinBatches, type Version } from "../../src/crdt/batches.js";
import type { Doc } from "../../src/crdt/index.js";
import { Counts, Probes, Right } from "../../src/protocol/messages.js";
import { VersionVector } from "../../src/protocol/version-vector.js";
import type { Id } from "../../src/workspace/item.js";
import { Baseline, type Tracked } from "./baseline.js";

const FORMAT_VERSION = 1;
const SCHEMA = `
  CREATE TABLE settings (json TEXT NOT NULL) STRICT;
  CREATE TABLE changes (number INTEGER PRIMARY KEY, batch BLOB NOT NULL) STRICT;
  CREATE TABLE tracked (number INTEGER PRIMARY KEY, json TEXT NOT NULL) STRICT;
  INSERT INTO settings VALUES ('{}');
  PRAGMA user_version = ${FORMAT_VERSION};`;
/** The history is stored again as one batch when it has this many, and one more for each 4 KiB. */
const MAX_BATCHES = 100;
const BYTES_PER_EXTRA_BATCH = 4 << 10;

/** All that it takes to see, without the document, that there is nothing to do. */
const Agreement = v.object({
  version: Counts,
  probes: Probes,
  /** The hashes of lists and JSON items, whose bytes are on no relay. */
  generated: v.array(v.string()),
});
export type Agreement = v.InferOutput<typeof Agreement>;

const Settings = v.object({
  link: v.optional(v.string()),
  right: v.optional(Right),
  author: v.optional(v.object({ author: v.string(), authorId: v.string() })),
  /** As they were last probed. */
  rules: v.optional(
    v.object({
      hasWindowsNames: v.boolean(),
      foldsCase: v.boolean(),
      foldsUnicode: v.boolean(),
      hasExecutableBit: v.boolean(),
      hasHardLinks: v.boolean(),
    }),
  ),
  /** Whether the disk had all that the stored document has, under `ignoreRules`. */
  isSettled: v.optional(v.boolean(), false),
  ignoreRules: v.optional(v.string(), ""),
  /** What the last round could not write to the disk, in words. */
  failures: v.optional(v.array(v.string()), []),
  /** What was done while the relay was away, in words, until it has been sent. */
  unsent: v.optional(v.array(v.string()), []),
  /** How many files had vanished when it stopped to ask, until that is answered. */
  heldDeletes: v.optional(v.number()),
  /** Set if the last run was a `--once` that ended with both sides the same. */
  agreement: v.optional(Agreement),
  /** The keys of the merge notices that have been printed. */
  told: v.optional(v.array(v.string()), []),
});
export type Settings = v.InferOutput<typeof Settings>;

/** A `Tracked` as it is stored. */
type Row = [
  number: number,
  parent: number,
  name: string,
  id: Id,
  identity: string,
  stamp: string,
  hash: string,
  executable: boolean,
  isExtraVersion: boolean,
  behindSince: Version | null,
];

/**
 * The document and the baseline are stored in one transaction, so that after any crash the stored
 * document is the one that the baseline was last compared with. That is why the mirror's session has
 * no storage of its own. It needs none for files' bytes either, since the folder holds them.
 */
export class MirrorState {
  settings: Settings;
  readonly baseline = new Baseline();
  /** The stored document, until `takeHistory`. */
  private history: Uint8Array[] = [];
  private savedSettings: string;
  private savedVersion: Version = {};
  private roomForBatches = 0;

  private constructor(
    private readonly db: SqliteDatabase,
    private readonly isReadOnly: boolean,
  ) {
    this.savedSettings = db.transaction("DEFERRED", () => {
      const batches = db.all<{ batch: Uint8Array }>("SELECT batch FROM changes ORDER BY number");
      this.history = batches.map(({ batch }) => batch);
      this.roomForBatches = roomAfter(this.history.at(0)) - batches.length;
      this.loadBaseline();
      return db.get<{ json: string }>("SELECT json FROM settings")?.json ?? "{}";
    });
    this.settings = v.parse(Settings, JSON.parse(this.savedSettings));
  }

  /** With `isReadOnly`, `save` does nothing, and another process may be using it. */
  static open(path: string, { isReadOnly = false } = {}): MirrorState {
    const db = new SqliteDatabase(path);
    try {
      const found = db.get<{ user_version: number }>("PRAGMA user_version")?.user_version ?? 0;
      if (found > FORMAT_VERSION) throw newerSchema(path, found, FORMAT_VERSION);
      db.exec("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA cache_size = -1000");
      if (found === 0) db.exec(`PRAGMA journal_mode = WAL; BEGIN; ${SCHEMA} COMMIT`);
      return new MirrorState(db, isReadOnly);
    } catch (error) {
      db.close();
      throw error;
    }
  }

  /** Fills an empty document with the stored one. */
  takeHistory(doc: Doc): void {
    if (this.history.length > 0) doc.apply(joinBatches(this.history));
    this.history = [];
    this.savedVersion = doc.version();
  }

  /** For a document whose history has been swapped for another. */
  replaceHistory(): void {
    this.roomForBatches = -1;
  }

  /** Stores what has changed, with `doc`'s new changes if it is given. It survives a power cut. */
  save(doc?: Doc): void {
    const { db, baseline } = this;
    const settings = JSON.stringify(this.settings);
    const version = doc?.version() ?? this.savedVersion;
    const hasChanges = new VersionVector(Object.entries(this.savedVersion)).lacks(version) > 0;
    const isUnchanged =
      !hasChanges && baseline.unsaved.size === 0 && settings === this.savedSettings;
    if (isUnchanged || this.isReadOnly) return;

    this.roomForBatches = db.transaction("IMMEDIATE", () => {
      if (settings !== this.savedSettings) db.run("UPDATE settings SET json = ?", settings);
      for (const tracked of baseline.unsaved) this.store(tracked);
      return doc && hasChanges ? this.storeChanges(doc) : this.roomForBatches;
    });
    baseline.unsaved.clear();
    this.savedSettings = settings;
    this.savedVersion = version;
  }

  close(): void {
    if (!this.isReadOnly) this.db.tryEmptyLog();
    this.db.close();
  }

  /** Returns the room that is left. */
  private storeChanges(doc: Doc): number {
    const isWhole = this.roomForBatches < 0;
    const batch = doc.changesSince(isWhole ? {} : this.savedVersion);
    if (isWhole) this.db.run("DELETE FROM changes");
    this.db.run("INSERT INTO changes (batch) VALUES (?)", batch);
    return isWhole ? roomAfter(batch) : this.roomForBatches - 1;
  }

  private store(tracked: Tracked): void {
    const { number, parent, name, id, identity, stamp, hash, executable } = tracked;
    if (!parent || !this.baseline.has(tracked)) {
      return void this.db.run("DELETE FROM tracked WHERE number = ?", number);
    }
    const row: Row = [
      ...([number, parent.number, name, id, identity, stamp, hash, executable] as const),
      ...([tracked.isExtraVersion, tracked.behindSince ?? null] as const),
    ];
    this.db.run("REPLACE INTO tracked VALUES (?, ?)", number, JSON.stringify(row));
  }

  private loadBaseline(): void {
    const { db, baseline } = this;
    // One text is read several times faster than a row for each file.
    const all = db.get<{ json: string | null }>("SELECT group_concat(json) AS json FROM tracked");
    const byParent = new Map<number, Row[]>();
    // `store` wrote them.
    for (const row of JSON.parse(`[${all?.json ?? ""}]`) as Row[]) {
      if (!byParent.get(row[1])?.push(row)) byParent.set(row[1], [row]);
    }
    const folders = [baseline.root];
    for (const parent of folders) {
      for (const row of byParent.get(parent.number) ?? []) {
        const [number, , name, id, identity, stamp, hash, executable, isExtraVersion, since] = row;
        const behindSince = since ?? undefined;
        const fields = { id, identity, stamp, hash, executable, isExtraVersion, behindSince };
        const tracked = baseline.add(parent, name, fields, number);
        if (tracked.children) folders.push(tracked);
      }
    }
    baseline.unsaved.clear();
  }
}

function roomAfter(whole: Uint8Array | undefined): number {
  return MAX_BATCHES + (whole?.length ?? 0) / BYTES_PER_EXTRA_BATCH;
}
