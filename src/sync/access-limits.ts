import { batchFormat, splitBatch } from "../crdt/index.js";
import {
  batchFormatOf,
  type Quota,
  type RelayMessage,
  type Right,
  SPLICE_FORMAT,
} from "../protocol/messages.js";
import { changeTooLarge, historyFull, refuseFile } from "../protocol/quota.js";
import { Refusal } from "../protocol/refusal.js";

/** What the relay last said that this client may do. Until it has said, anything goes. */
export class AccessLimits {
  right: Right | undefined;
  quota: Quota | undefined;
  /** The newest batch format that the relay reads. */
  batchFormat: number | undefined;
  /** The estimated size of the local changes that `quota.history` does not count yet. */
  private unsentHistory = 0;

  get canEdit(): boolean {
    return this.right !== "view";
  }

  get maySplice(): boolean {
    return (this.batchFormat ?? SPLICE_FORMAT) >= SPLICE_FORMAT;
  }

  receive(message: RelayMessage): void {
    if (message.type === "welcome") {
      ({ right: this.right, quota: this.quota } = message);
      this.batchFormat = batchFormatOf(message);
    }
    if (!this.quota) return;
    if ("history" in message) this.quota.history = message.history;
    if ("storage" in message) this.quota.storage = message.storage;
  }

  noteAllSaved(): void {
    this.unsentHistory = 0;
  }

  /** Throws a Refusal if the relay would refuse a change of this size, and counts it otherwise. */
  admitChange(bytes: number): void {
    this.countUnsent(this.checkChanges([bytes]));
  }

  /** Throws a Refusal if the relay is too old to take a splice. */
  checkSplice(): void {
    if (this.maySplice) return;
    throw new Refusal(
      "wrong-protocol",
      "This relay is too old to take edits inside a text (splices). Ask whoever runs it to upgrade it.",
    );
  }

  /** Both checks, for changes that were made elsewhere. Returns their size, and counts nothing. */
  checkBatch(batch: Uint8Array): number {
    if (batchFormat(batch) >= SPLICE_FORMAT) this.checkSplice();
    return this.checkChanges(splitBatch(batch).map(({ bytes }) => bytes.length));
  }

  countUnsent(bytes: number): void {
    this.unsentHistory += bytes;
  }

  /** @deprecated `session.merge` checks a whole document's changes, and applies them. */
  admitBatch(batch: Uint8Array): void {
    this.countUnsent(this.checkBatch(batch));
  }

  /** Throws a Refusal if no workspace on this relay could take a file of this size. */
  checkFileSize(size: number): void {
    const refusal = this.quota && refuseFile(size, { ...this.quota, maxStorage: Infinity });
    if (refusal) throw refusal;
  }

  /** Throws a Refusal unless files of these sizes fit, after `ahead` bytes that are yet to be sent. */
  checkFiles(sizes: readonly number[], ahead: number): void {
    const { quota } = this;
    this.checkRight();
    if (!quota) return;
    let storage = quota.storage + ahead;
    for (const size of sizes) {
      const refusal = refuseFile(size, { ...quota, storage });
      if (refusal) throw refusal;
      storage += size;
    }
  }

  /** Returns the sum of the sizes. */
  private checkChanges(sizes: readonly number[]): number {
    const { quota } = this;
    const total = sizes.reduce((sum, size) => sum + size, 0);
    this.checkRight();
    if (!quota) return total;
    if (sizes.some((size) => size > quota.maxMessage)) throw changeTooLarge(quota.maxMessage);
    if (quota.history + this.unsentHistory + total > quota.maxHistory) {
      throw historyFull(quota.maxHistory);
    }
    return total;
  }

  private checkRight(): void {
    if (!this.canEdit) throw new Refusal("forbidden", "This link is view-only.");
  }
}
