import { type ChangeOptions, Doc, type DocTransaction } from "../../crdt/index.js";
import { Emitter } from "../../sync/emitter.js";
import { VersionVector } from "../../protocol/version-vector.js";
import { Refusal } from "../../protocol/refusal.js";
import type { AppSession, AppStatus } from "../../store/session.js";
import type { Author } from "../../store/shell/author.js";
import { MemoryFiles } from "./memory-files.js";

const CUT = new Refusal("unavailable", "The link is cut.");

function refuse(): Promise<never> {
  return Promise.reject(new Refusal("unavailable", "The playground has no relay."));
}

/** What an end needs of its `Link`. */
interface Wire {
  readonly isUp: boolean;
  setUp(isUp: boolean): void;
  otherEnd(end: MemorySession): MemorySession;
  syncSoon(): void;
}

/** One end of a link. It stores nothing, and talks to nobody but the other end. */
export class MemorySession implements AppSession {
  readonly doc: Doc;
  readonly files = new MemoryFiles();
  readonly limits = this.files;
  readonly presence = new MemoryPresence(() => this.link.syncSoon());
  readonly api = {
    workspace: "playground",
    links: refuse,
    replaceKey: refuse,
    streamingUrl: refuse,
    zipUrl: refuse,
  };
  readonly statusChanges = new Emitter();
  readonly subscribe = this.statusChanges.subscribe;

  /** Its author's ID is its actor, so that operations have IDs that people can read. */
  constructor(
    private readonly link: Wire,
    readonly author: Author,
  ) {
    this.doc = new SignedDoc(author);
    this.doc.subscribe(({ local }) => {
      if (local) link.syncSoon();
    });
  }

  get status(): AppStatus {
    const { isUp } = this.link;
    const other = this.link.otherEnd(this);
    const unsentChanges = new VersionVector(Object.entries(other.doc.version())).lacks(
      this.doc.version(),
    );
    const unsent = this.files.missingFrom(other.files);
    return {
      peer: other.author.name,
      connection: isUp ? { type: "online" } : { type: "offline", reason: CUT },
      isCaughtUp: isUp,
      safety: "unsafe",
      unsentChanges,
      unsentFiles: unsent.length,
      unsentBytes: unsent.reduce((sum, { blob }) => sum + blob.size, 0),
      refusal: undefined,
      deviceProblem: undefined,
      right: "edit",
      maySplice: true,
    };
  }

  /** Takes all that `other` has: bytes, changes and presence. */
  receiveFrom(other: MemorySession): void {
    this.files.keep(other.files.missingFrom(this.files));
    this.doc.apply(other.doc.changesSince(this.doc.version()));
    this.presence.receive(other.presence.own);
  }

  reconnect(): void {
    this.link.setUp(true);
  }

  close(): void {
    this.link.setUp(false);
  }
}

class SignedDoc extends Doc {
  constructor(private readonly signer: Author) {
    super({ actor: signer.id });
  }

  override change<Result>(edit: (tx: DocTransaction) => Result, options?: ChangeOptions): Result {
    return super.change(edit, { ...this.signer.signature, time: Date.now(), ...options });
  }
}

class MemoryPresence {
  own: string | undefined;
  readonly peers = new Map<string, string>();
  private readonly changes = new Emitter();
  readonly subscribe = this.changes.subscribe;

  constructor(private readonly onSet: () => void) {}

  set(state: string): void {
    this.own = state;
    this.onSet();
  }

  /** Undefined when the other end has gone. */
  receive(state: string | undefined): void {
    if (state === this.peers.get("peer")) return;
    if (state === undefined) this.peers.clear();
    else this.peers.set("peer", state);
    this.changes.emit();
  }
}
