import { MAX_HASHES_PER_MESSAGE, type MessageOf } from "../../protocol/messages.js";
import { Emitter } from "../emitter.js";
import type { Connection } from "../transport/connection.js";

/** Which files the relay has. Once it has been asked about one, it tells of each change to that. */
export class RelayInventory {
  /** Fires on each connection, when the log has arrived and questions can be sent. */
  readonly ready = new Emitter();
  readonly answers = new Emitter<MessageOf<"files">>();

  /** By hash. Undefined while the question is on its way. */
  private readonly isStored = new Map<string, boolean | undefined>();
  private readonly questions = new Set<string>();
  private isCaughtUp = false;

  constructor(private readonly connection: Connection) {
    connection.stateChanges.subscribe(() => (this.isCaughtUp = false));
    connection.messages.subscribe(({ message }) => {
      if (message.type === "caught-up") {
        this.isCaughtUp = true;
        this.ready.emit();
        this.ask([...this.isStored.keys()]);
      } else if (message.type === "files" && this.isCaughtUp) {
        for (const hash of message.missing) this.isStored.set(hash, false);
        for (const hash of message.stored) this.isStored.set(hash, true);
        this.answers.emit(message);
      }
    });
  }

  /** Undefined until the relay has said. */
  has(hash: string): boolean | undefined {
    return this.isStored.get(hash);
  }

  /** An upload can end before the relay has announced it. */
  noteStored(hashes: readonly string[]): void {
    for (const hash of hashes) this.isStored.set(hash, true);
  }

  /** Asks about those that it has not been asked about. */
  watch(hashes: readonly string[]): void {
    this.ask(hashes.filter((hash) => !this.isStored.has(hash)));
  }

  /** The questions of one task go together, after the changes of that task. */
  ask(hashes: readonly string[]): void {
    if (this.questions.size === 0 && hashes.length > 0) queueMicrotask(() => this.sendQuestions());
    for (const hash of hashes) {
      this.questions.add(hash);
      if (!this.isStored.has(hash)) this.isStored.set(hash, undefined);
    }
  }

  private sendQuestions(): void {
    const all = this.isCaughtUp ? [...this.questions] : [];
    this.questions.clear();
    for (let at = 0; at < all.length; at += MAX_HASHES_PER_MESSAGE) {
      const hashes = all.slice(at, at + MAX_HASHES_PER_MESSAGE);
      this.connection.send({ type: "ask-files", hashes });
    }
  }
}
