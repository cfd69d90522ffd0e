import * as v from "valibot";
import { BatchError, joinBatches, NEWEST_BATCH_FORMAT, splitBatch } from "../../../crdt/index.js";
import { Emitter } from "../../emitter.js";
import type { GuardedDoc } from "../../changes/guarded-doc.js";
import { takeReadable } from "../../../protocol/readable.js";
import { VersionVector } from "../../../protocol/version-vector.js";
import { batchFormatOf, SPLICE_FORMAT } from "../../../protocol/messages.js";

/** Tabs of another version use another channel, and meet through storage and the relay. */
const CHANNEL_VERSION = 1;

const TabMessage = v.variant("type", [
  v.object({
    type: v.literal("have"),
    version: v.array(v.tuple([v.string(), v.number()])),
    batchFormat: v.optional(v.number()),
  }),
  /** A tab that cannot read splices ignores the second type, so that carries all that may need one. */
  v.object({
    type: v.picklist(["changes", "spliced-changes"]),
    batch: v.custom<Uint8Array>((batch) => batch instanceof Uint8Array),
  }),
  /** The device has new files, or the sender is still at work uploading. */
  v.object({ type: v.picklist(["files", "uploading"]) }),
]);
type TabMessage = v.InferOutput<typeof TabMessage>;

/** Keeps the tabs of one browser in step with each other, with no relay. */
export class Tabs {
  readonly fileEvents = new Emitter<"files" | "uploading">();
  private channel: BroadcastChannel | undefined;

  constructor(
    private readonly doc: GuardedDoc,
    workspace: string,
  ) {
    this.channel = new BroadcastChannel(`regraft ${CHANNEL_VERSION} ${workspace}`);
    this.channel.onmessage = ({ data }) => {
      if (v.is(TabMessage, data)) this.receive(data);
    };
    this.askForMissing();
  }

  post(message: TabMessage): void {
    this.channel?.postMessage(message);
  }

  share(batch: Uint8Array): void {
    this.post({ type: this.doc.hasSplices ? "spliced-changes" : "changes", batch });
  }

  close(): void {
    this.channel?.close();
    this.channel = undefined;
  }

  private askForMissing(): void {
    this.post({
      type: "have",
      version: Object.entries(this.doc.version()),
      batchFormat: NEWEST_BATCH_FORMAT,
    });
  }

  private shareMissing(theirs: VersionVector, format: number): void {
    const { doc } = this;
    if (theirs.lacks(doc.version()) === 0) return;
    const batch = doc.changesSince(theirs.toVersion());
    if (format >= SPLICE_FORMAT || !doc.hasSplices) return this.share(batch);
    const readable = takeReadable(splitBatch(batch), format, theirs).map(({ bytes }) => bytes);
    if (readable.length > 0) this.post({ type: "changes", batch: joinBatches(readable) });
  }

  private receive(message: TabMessage): void {
    const { doc } = this;
    if (message.type === "have")
      this.shareMissing(new VersionVector(message.version), batchFormatOf(message));
    else if ("batch" in message) {
      const waiting = doc.waiting;
      try {
        doc.apply(message.batch);
      } catch (error) {
        // Two tabs on different sides of a fork. The relay settles that for each of them.
        if (!(error instanceof BatchError)) throw error;
      }
      if (doc.waiting > waiting) this.askForMissing();
    } else this.fileEvents.emit(message.type);
  }
}
