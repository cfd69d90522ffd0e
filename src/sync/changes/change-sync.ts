import {
  BatchError,
  countIn,
  type Doc,
  type EncodedChange,
  joinBatches,
  NEWEST_BATCH_FORMAT,
  splitBatch,
  type Version,
} from "../../crdt/index.js";
import type { Connection } from "../transport/connection.js";
import { Emitter } from "../emitter.js";
import { mendFork } from "./fork.js";
import { takeReadable } from "../../protocol/readable.js";
import { VersionVector } from "../../protocol/version-vector.js";
import type { Received } from "../../protocol/frames.js";
import {
  batchFormatOf,
  type Counts,
  fingerprintOf,
  type MessageOf,
  PAGE_BYTES,
  type Probes,
  type RelayMessage,
} from "../../protocol/messages.js";
import { changeTooLarge } from "../../protocol/quota.js";
import { Refusal } from "../../protocol/refusal.js";

/** Messages sent and not yet acknowledged. Beyond this, edits gather into larger pages. */
const MAX_IN_FLIGHT = 8;

/** What is true of one connection, and is forgotten with it. */
interface Exchange {
  readonly welcome: MessageOf<"welcome">;
  /** What the relay says it has. */
  readonly relay: VersionVector;
  /** What both sides had at the start. It counts as saved once the relay has checked the probes. */
  readonly common: VersionVector;
  /** What the relay has, or is on its way there, or is in the outbox. */
  readonly sent: VersionVector;
  readonly outbox: Uint8Array[];
  inFlight: number;
  isCaughtUp: boolean;
}

/** Keeps a document in step with the relay's log: each side says what it has, and sends what the other lacks. */
export class ChangeSync {
  /** What the relay is known to have committed. */
  saved = new VersionVector();
  /** Why the relay takes no changes from this client, until it connects again. */
  refusal: Refusal | undefined;
  /** Why some changes are not sent, while the others are. */
  heldBack: Refusal | undefined;
  readonly progress = new Emitter();
  /** Faults that were dealt with, but that the user should be told of. */
  readonly warnings = new Emitter<string>();

  private exchange: Exchange | undefined;
  private isApplying = false;
  private isFlushDue = false;

  constructor(
    private readonly doc: Doc,
    private readonly connection: Connection,
  ) {
    connection.messages.subscribe((received) => this.receive(received));
    connection.stateChanges.subscribe(() => (this.exchange = undefined));
    doc.subscribe(() => {
      if (!this.isApplying) this.flushSoon();
    });
  }

  get isCaughtUp(): boolean {
    return this.exchange?.isCaughtUp ?? false;
  }

  /** Whether nothing is on its way to the relay. */
  get isIdle(): boolean {
    return this.exchange?.inFlight === 0;
  }

  /** Whether the document's update that is being announced came from the relay. */
  get isFromRelay(): boolean {
    return this.isApplying;
  }

  private receive({ message, payload }: Received<RelayMessage>): void {
    if (message.type === "welcome") this.begin(message);
    const { exchange } = this;
    if (!exchange) return;
    switch (message.type) {
      case "changes":
        this.apply(exchange, message.upTo, payload);
        break;
      case "caught-up":
        exchange.isCaughtUp = true;
        this.saved.raise(exchange.common.toCounts());
        if (exchange.inFlight === 0) this.connection.noteProgress();
        break;
      case "saved":
        this.confirm(exchange, message.upTo);
        this.connection.noteProgress();
        if (exchange.inFlight-- === MAX_IN_FLIGHT) this.flush();
        break;
      case "not-saved":
        this.refusal = Refusal.fromWire(message);
        break;
      case "forked":
        this.mend(exchange, message);
        break;
      default:
        return;
    }
    this.progress.emit();
  }

  private begin(welcome: MessageOf<"welcome">): void {
    const { doc } = this;
    const version = doc.version();
    const relay = new VersionVector(welcome.version);
    // A relay that was restored from a backup has less than it once acknowledged.
    this.saved = this.saved.shared(relay.toVersion());
    this.refusal = undefined;

    const common = relay.shared(version);
    this.connection.send({
      type: "catch-up",
      version: Object.entries(version),
      probes: probesOf(doc, common),
    });
    // Our own changes count as saved only by their bytes, never by their numbers alone.
    common.set(doc.actor, Math.min(common.get(doc.actor), this.saved.get(doc.actor)));

    const sent = new VersionVector(common.toCounts());
    this.exchange = { welcome, relay, common, sent, outbox: [], inFlight: 0, isCaughtUp: false };
    this.flush();
    this.progress.emit();
  }

  private apply(exchange: Exchange, upTo: Counts, batch: Uint8Array): void {
    const { doc } = this;
    const own = upTo.find(([actor]) => actor === doc.actor)?.[1] ?? 0;
    const isImpostor =
      own > exchange.sent.get(doc.actor) && own > countIn(doc.version(), doc.actor);
    this.isApplying = true;
    try {
      // A fork throws here, and the next connection's probes find it.
      doc.apply(batch);
    } catch (error) {
      const isNewer = error instanceof BatchError && error.code === "newer-format";
      throw isNewer ? new Refusal("wrong-protocol", error.message) : error;
    } finally {
      this.isApplying = false;
    }
    this.confirm(exchange, upTo);
    if (isImpostor) this.warnings.emit("Another program has written under this client's actor.");
    // A subscriber may have edited, or changes that were waiting may have been let in.
    this.flushSoon();
  }

  private confirm({ relay, sent }: Exchange, upTo: Counts): void {
    for (const tally of [relay, sent, this.saved]) tally.raise(upTo);
  }

  private mend({ relay }: Exchange, { actor, fingerprints }: MessageOf<"forked">): void {
    const mended = mendFork(this.doc, actor, fingerprints, relay);
    if (!mended) return;
    this.exchange = undefined;
    this.saved.set(actor, Math.min(this.saved.get(actor), mended.agreed.seq));
    this.doc.reset(mended.history);
    this.warnings.emit(
      "Two programs wrote under one actor. The edits held here were given a new one, and both are kept.",
    );
  }

  private flushSoon(): void {
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    queueMicrotask(() => {
      this.isFlushDue = false;
      this.flush();
    });
  }

  private flush(): void {
    const { exchange } = this;
    while (exchange && !this.refusal && exchange.inFlight < MAX_IN_FLIGHT) {
      if (exchange.outbox.length === 0) this.fillOutbox(exchange);
      const page = exchange.outbox.shift();
      if (!page) return;
      const { maxMessage } = exchange.welcome.quota;
      if (page.length > Math.max(maxMessage, PAGE_BYTES)) {
        this.refusal = changeTooLarge(maxMessage);
        return this.progress.emit();
      }
      exchange.inFlight++;
      this.connection.send({ type: "changes" }, page);
    }
  }

  private fillOutbox(exchange: Exchange): void {
    const { outbox } = exchange;
    let page: Uint8Array[] = [];
    let size = 0;
    for (const { bytes } of this.takeUnsent(exchange)) {
      if (size > 0 && size + bytes.length > PAGE_BYTES) {
        outbox.push(joinBatches(page));
        [page, size] = [[], 0];
      }
      page.push(bytes);
      size += bytes.length;
    }
    if (size > 0) outbox.push(joinBatches(page));
  }

  /** The changes that the relay lacks and can read. They count as sent from here on. */
  private takeUnsent({ sent, welcome }: Exchange): EncodedChange[] {
    const version: Version = this.doc.version();
    const format = batchFormatOf(welcome);
    const unsent = sent.lacks(version);
    let changes = unsent === 0 ? [] : splitBatch(this.doc.changesSince(sent.toVersion()));
    if (format < NEWEST_BATCH_FORMAT) changes = takeReadable(changes, format, sent);
    else if (changes.length > 0) sent.raise(Object.entries(version));

    const isHolding = changes.length < unsent;
    if (isHolding !== (this.heldBack !== undefined)) {
      this.heldBack = isHolding ? relayTooOld() : undefined;
      this.progress.emit();
    }
    return changes;
  }
}

function relayTooOld(): Refusal {
  return new Refusal(
    "wrong-protocol",
    "This relay is too old to take some edits of text that were made here. They, and all later " +
      "edits, will be sent once whoever runs it has upgraded it.",
  );
}

/** For each actor in `tally`, of the last of the changes that it counts. */
export function probesOf(doc: Doc, tally: VersionVector): Probes {
  const since = new VersionVector(Object.entries(doc.version()));
  for (const [actor, count] of tally.toCounts()) if (count > 0) since.set(actor, count - 1);
  const changes = splitBatch(doc.changesSince(since.toVersion()));
  return changes
    .filter(({ actor, seq }) => seq === tally.get(actor))
    .map(({ actor, seq, bytes }) => [actor, seq, fingerprintOf(bytes)]);
}
