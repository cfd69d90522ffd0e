import type { EncodedChange } from "../../src/crdt/batches.js";
import { toFrames } from "../../src/protocol/frames.js";
import { PAGE_BYTES, type RelayMessage } from "../../src/protocol/messages.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { type Access, findGrant, type Grant } from "../access.js";
import { noAccess } from "../access-control.js";
import type { Services } from "../services.js";
import type { Entry, EntrySummary } from "../storage/store.js";
import { PendingCommit, type Fork } from "./pending-commit.js";
import type { Feed } from "./feed.js";
import { FileAnnouncer } from "./file-announcer.js";
import { LogIndex } from "./log-index.js";
import type { CommitPacer } from "./commit-pacer.js";
import { type Page, Pages } from "./pages.js";
import type { Peer } from "./peer.js";
import { Presence } from "./presence.js";

/** The index is read this many entries at a time, so that other workspaces get their turn. */
const SUMMARIES_AT_ONCE = 10_000;

export interface Member {
  readonly id: string;
  readonly peer: Peer;
  readonly grant: Grant;
  readonly feed: Feed;
  /** Called once a heartbeat period. */
  readonly beat: () => void;
}

interface Submission {
  readonly member: Member;
  readonly changes: readonly EncodedChange[];
  /** Called once they are committed, or with the reason why they are not. */
  readonly answer: (problem: Refusal | Fork | undefined) => void;
}

/**
 * A workspace that has clients on this relay. One loop does all its reading and writing of the log:
 * whatever arrives during one commit goes into the next, and nothing is acknowledged or forwarded
 * until it is committed.
 */
export class Room {
  readonly members = new Set<Member>();
  readonly index = new LogIndex();
  readonly pages: Pages;
  readonly presence: Presence;
  readonly files: FileAnnouncer;

  /**
   * The keys that the members were last checked against. A commit takes effect only while they
   * are unchanged, so a replaced key writes nothing more even if the notice of it is late or lost.
   */
  private access: Access | undefined;
  private submissions: Submission[] = [];
  /** The callers of `refresh` that wait for the next read of the store. Undefined if none is due. */
  private refreshWaiters: (() => void)[] | undefined;
  private isWorking = false;

  constructor(
    readonly id: string,
    private readonly services: Services,
    private readonly pacer: CommitPacer,
  ) {
    this.pages = new Pages(services.store, id, this.index);
    this.presence = new Presence(services.store, id, (message, except) =>
      this.broadcast(message, except),
    );
    this.files = new FileAnnouncer(services.store, id, this);
  }

  submit(submission: Submission): void {
    this.submissions.push(submission);
    void this.work();
  }

  /** Reads the store for changes from other relays, and for keys that were replaced. */
  refresh(): Promise<void> {
    return new Promise((resolve) => {
      (this.refreshWaiters ??= []).push(resolve);
      void this.work();
    });
  }

  broadcast(message: RelayMessage, except?: string): void {
    const frames = toFrames(message);
    for (const { id, peer } of this.members) if (id !== except) peer.sendFrames(frames);
  }

  /** Closes every connection. Clients reconnect and exchange versions, which repairs any partial work. */
  failAll(error: unknown): void {
    for (const { peer } of this.members) peer.fail(error);
  }

  private async work(): Promise<void> {
    if (this.isWorking) return;
    this.isWorking = true;
    while (this.refreshWaiters || this.submissions.length > 0) {
      await this.pacer.round(this.members.size, this.submissions.length > 0, () => this.round());
    }
    this.isWorking = false;
  }

  /** True if the log grew. */
  private async round(): Promise<boolean> {
    const { head } = this.index;
    const { refreshWaiters } = this;
    this.refreshWaiters = undefined;
    if (refreshWaiters) await this.read().catch((error: unknown) => this.failAll(error));
    for (const resolve of refreshWaiters ?? []) resolve();
    if (this.submissions.length > 0) await this.commit();
    return this.index.head > head;
  }

  private async read(): Promise<void> {
    const { store } = this.services;
    const { index } = this;
    // A member who joins during the read may hold a key that is newer than what it returns.
    const members = [...this.members];
    const workspace = await store.getWorkspace(this.id);
    if (!workspace) throw noAccess();
    if (workspace.head < index.head) throw new Refusal("out-of-step", "The log was restored.");
    for (const { peer, grant } of members) {
      if (!findGrant(workspace.access, grant.hash)) peer.fail(noAccess());
    }
    const isOpening = !this.access;
    this.access = workspace.access;
    this.files.noteStorage(workspace.storage);

    const isOnePage = !isOpening && workspace.history - index.bytes <= PAGE_BYTES;
    while (index.head < workspace.head) {
      const after = index.head;
      const last = Math.min(workspace.head, after + SUMMARIES_AT_ONCE);
      const [summaries, changes] = await Promise.all([
        store.readSummaries(this.id, after, last),
        isOnePage ? store.readChanges(this.id, after, last) : undefined,
      ]);
      if (summaries.length !== last - after || (changes && changes.length !== last - after)) {
        throw new Error("The log has a gap.");
      }
      this.forward(summaries, changes);
    }
  }

  private async commit(): Promise<void> {
    const submissions = this.submissions.filter(({ member }) => member.peer.isOpen);
    this.submissions = [];
    const commit = new PendingCommit(this.index, this.services.limits.maxHistory);
    const problems = submissions.map(({ changes }) => commit.add(changes));

    if (commit.entries.length > 0) {
      const after = await this.append(commit.entries).catch((error: unknown) => {
        for (const { member } of submissions) member.peer.fail(error);
        return undefined;
      });
      if (after === undefined) {
        // What they were checked against is out of date, or the write failed and may have landed.
        this.submissions = [...submissions, ...this.submissions];
        this.refreshWaiters ??= [];
        return;
      }
      if (after === this.index.head) {
        const isSoleAuthor = submissions.every(({ member }) => member === submissions[0].member);
        const changes = commit.entries.map((entry) => entry.bytes);
        this.forward(commit.entries, changes, isSoleAuthor ? submissions[0].member : undefined);
      } else {
        // Another relay's changes came first. Reading the log brings those and then these.
        this.refreshWaiters ??= [];
      }
    }
    for (const [at, { answer }] of submissions.entries()) answer(problems[at]);
  }

  private async append(entries: readonly Entry[]): Promise<number | undefined> {
    const { store, metrics } = this.services;
    const { id, index, access } = this;
    const stopTimer = metrics.commitSeconds.startTimer();
    const after = access && (await store.append(id, { head: index.head, access }, entries));
    if (after === undefined) return undefined;
    stopTimer();
    metrics.changes.inc(entries.length);
    store.publish({ type: "changed", workspace: id });
    return after;
  }

  /** All members get the same message, since a message for each author would cost the square of their number. */
  private forward(
    summaries: readonly EntrySummary[],
    changes: readonly Uint8Array[] | undefined,
    soleAuthor?: Member,
  ): void {
    const { index, pages } = this;
    const [after, bytesBefore] = [index.head, index.bytes];
    for (const summary of summaries) index.add(summary);

    let page: Page | undefined;
    const message =
      changes && index.bytes - bytesBefore <= PAGE_BYTES
        ? (): Page => (page ??= pages.encode(index.lacking(after, index.head), changes))
        : undefined;
    for (const member of this.members) {
      if (member !== soleAuthor) member.feed.offer(after, message);
    }
  }
}
