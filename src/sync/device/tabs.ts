import * as v from "valibot";
import { BatchError, type Doc } from "../../crdt/index.js";
import { Emitter } from "../emitter.js";
import { Tally } from "../tally.js";

/** Tabs of another version use another channel, and meet through storage and the relay. */
const CHANNEL_VERSION = 1;

const TabMessage = v.variant("type", [
  v.object({ type: v.literal("have"), version: v.array(v.tuple([v.string(), v.number()])) }),
  v.object({
    type: v.literal("changes"),
    batch: v.custom<Uint8Array>((batch) => batch instanceof Uint8Array),
  }),
  /** The device has new files, or the sender is still at work uploading. */
  v.object({ type: v.picklist(["files", "uploading"]) }),
]);
type TabMessage = v.InferOutput<typeof TabMessage>;

/** Keeps the tabs of one browser level with each other, with no relay. */
export class Tabs {
  readonly fileNews = new Emitter<"files" | "uploading">();
  private channel: BroadcastChannel | undefined;

  constructor(
    private readonly doc: Doc,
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
    this.post({ type: "changes", batch });
  }

  close(): void {
    this.channel?.close();
    this.channel = undefined;
  }

  private askForMissing(): void {
    this.post({ type: "have", version: Object.entries(this.doc.version()) });
  }

  private receive(message: TabMessage): void {
    const { doc } = this;
    if (message.type === "have") {
      const theirs = new Tally(message.version);
      if (theirs.lacks(doc.version()) === 0) return;
      this.share(doc.changesSince(theirs.toVersion()));
    } else if (message.type === "changes") {
      const waiting = doc.waiting;
      try {
        doc.apply(message.batch);
      } catch (error) {
        // Two tabs on different sides of a fork. The relay settles that for each of them.
        if (!(error instanceof BatchError)) throw error;
      }
      if (doc.waiting > waiting) this.askForMissing();
    } else this.fileNews.emit(message.type);
  }
}
