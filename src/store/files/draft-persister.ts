import * as v from "valibot";
import { DraftDatabase, type DraftRecord } from "./draft-database.js";
import { type Draft, type Drafts, newDraftKey } from "./drafts.js";

const TAB_KEY = "regraft.1.tab";
/** Tells the other tabs that the record with this key was written or removed. */
const TabMessage = v.object({ key: v.string(), isRemoved: v.boolean() });

/** What this page knows of a draft's record. */
interface Stored {
  readonly key: string;
  /** False for a record that was found on opening. Its writer may still be open in another tab. */
  readonly isOwn: boolean;
  /** Undefined if it has to be written again. */
  readonly draft: Draft | undefined;
}

/**
 * Keeps a workspace's unsaved drafts on the device, and brings back those that earlier pages left.
 *
 * Only the page that made a record writes it, so tabs need no locks, which plain http lacks. A page
 * that edits a draft that it found writes a record of its own, and removes the found one unless that
 * has changed. A page whose record is removed while it still has the draft writes it again.
 */
export class DraftPersister {
  private readonly database: DraftDatabase;
  private readonly channel: BroadcastChannel;
  private readonly tab = tabId();
  /** By the key of the draft. */
  private readonly stored = new Map<string, Stored>();
  private readonly listening = new AbortController();
  private isWriting = false;
  private hasFailed = false;

  /**
   * `documentKept` resolves once the document's changes are on the device. `isSaved` says whether a
   * draft's text is its file's, bytes and all.
   */
  constructor(
    private readonly drafts: Drafts,
    workspace: string,
    private readonly documentKept: () => Promise<unknown>,
    private readonly isSaved: (draft: Draft) => Promise<boolean>,
  ) {
    const { signal } = this.listening;
    this.database = new DraftDatabase(workspace, () => this.writeAgain(() => true));
    this.channel = new BroadcastChannel(`regraft drafts 1 ${workspace}`);
    this.channel.onmessage = ({ data }) => v.is(TabMessage, data) && this.receive(data);
    addEventListener("pagehide", () => this.flush(), { signal });
    const unsubscribe = drafts.subscribe(() => void this.catchUp());
    signal.addEventListener("abort", unsubscribe);
    void this.recover().then(() => this.catchUp());
  }

  close(): void {
    this.listening.abort();
    this.channel.close();
    this.database.close();
  }

  /** For a workspace that has been deleted. */
  async wipe(): Promise<void> {
    this.stored.clear();
    for (const { key } of this.drafts.unsaved) this.drafts.close(key);
    await this.database.wipe().finally(() => this.close());
  }

  /** This tab's own drafts come first, and then the newest. */
  private async recover(): Promise<void> {
    const isMine = ({ tab }: DraftRecord): number => Number(tab === this.tab);
    const records = await this.database.read().catch(() => []);
    const written = new Set([...this.stored.values()].map(({ key }) => key));
    records.sort((a, b) => isMine(b) - isMine(a) || b.time - a.time);
    for (const record of records) if (!written.has(record.key)) this.adopt(record);
  }

  private adopt(record: DraftRecord): void {
    this.stored.set(record.key, { key: record.key, isOwn: false, draft: record });
    this.drafts.open(record);
    // A page that closes just after saving has no time to remove the record.
    void this.isSaved(record).then((isSaved) => {
      if (isSaved && this.isUntouched(record.key)) this.drafts.close(record.key);
    });
  }

  /** One write at a time, so that fast typing in a long text builds up no queue. */
  private async catchUp(): Promise<void> {
    if (this.isWriting) return;
    this.isWriting = true;
    try {
      for (let step; (step = this.nextStep());) {
        if (!this.hasFailed) this.drafts.setStorage("keeping");
        await step();
      }
      this.hasFailed = false;
    } catch {
      // The next edit tries again.
      this.hasFailed = true;
    }
    this.isWriting = false;
    this.drafts.setStorage(this.hasFailed ? "unsafe" : "kept");
  }

  private nextStep(): (() => Promise<void>) | undefined {
    if (this.listening.signal.aborted) return undefined;
    const unwritten = this.unwritten().at(0);
    if (unwritten) return () => this.write(unwritten);
    const unsaved = new Set(this.drafts.unsaved.map(({ key }) => key));
    const needless = [...this.stored].find(([key]) => !unsaved.has(key));
    return needless && (() => this.forget(...needless));
  }

  private unwritten(): Draft[] {
    return this.drafts.unsaved.filter((draft) => this.stored.get(draft.key)?.draft !== draft);
  }

  private async write(draft: Draft): Promise<void> {
    const before = this.stored.get(draft.key);
    const key = before?.isOwn ? before.key : newDraftKey();
    const stored = { key, isOwn: true, draft };
    this.stored.set(draft.key, stored);
    try {
      await this.database.put({ ...draft, key, tab: this.tab, time: Date.now() });
    } catch (error) {
      if (before) this.stored.set(draft.key, before);
      else this.stored.delete(draft.key);
      throw error;
    }
    this.broadcast({ key, isRemoved: false });
    if (before && !before.isOwn) await this.remove(before);
  }

  /** The draft was saved or discarded. Its record stays until the saved version is safe. */
  private async forget(draftKey: string, stored: Stored): Promise<void> {
    await this.documentKept();
    await this.remove(stored);
    this.stored.delete(draftKey);
  }

  private async remove({ key, isOwn, draft }: Stored): Promise<void> {
    await this.database.remove(key, isOwn ? undefined : draft?.text);
    this.broadcast({ key, isRemoved: true });
  }

  /** The page is closing, and cannot wait for the write that is under way. */
  private flush(): void {
    for (const draft of this.unwritten()) this.write(draft).catch(() => undefined);
  }

  private broadcast(message: v.InferOutput<typeof TabMessage>): void {
    if (!this.listening.signal.aborted) this.channel.postMessage(message);
  }

  private receive({ key, isRemoved }: v.InferOutput<typeof TabMessage>): void {
    if (this.isUntouched(key)) this.follow(key).catch(() => undefined);
    else if (isRemoved) this.writeAgain((stored) => stored.key === key);
  }

  /** Whether a draft that was found is still as its record has it. */
  private isUntouched(key: string): boolean {
    const stored = this.stored.get(key);
    return stored?.isOwn === false && stored.draft === this.drafts.get(key);
  }

  /** A draft that was found goes on showing what its writer types, and goes when that is saved. */
  private async follow(key: string): Promise<void> {
    const record = (await this.database.read()).find((each) => each.key === key);
    if (!this.isUntouched(key)) return;
    if (record) return this.adopt(record);
    this.stored.delete(key);
    this.drafts.close(key);
  }

  private writeAgain(isLost: (stored: Stored) => boolean): void {
    for (const [draftKey, stored] of this.stored) {
      if (stored.isOwn && isLost(stored))
        this.stored.set(draftKey, { ...stored, draft: undefined });
      else if (isLost(stored)) this.stored.delete(draftKey);
    }
    void this.catchUp();
  }
}

/** The same after a reload. A duplicated tab shares it, which only affects which draft shows first. */
function tabId(): string {
  try {
    const id = sessionStorage.getItem(TAB_KEY) ?? newDraftKey();
    sessionStorage.setItem(TAB_KEY, id);
    return id;
  } catch {
    return "";
  }
}
