import { randomBytes } from "node:crypto";
import {
  BatchError,
  type EncodedChange,
  NEWEST_BATCH_FORMAT,
  splitBatch,
} from "../../src/crdt/batches.js";
import type { Received } from "../../src/protocol/frames.js";
import {
  batchFormatOf,
  type ClientMessage,
  type Counts,
  PAGE_BYTES,
  PROTOCOL_VERSION,
} from "../../src/protocol/messages.js";
import { changeTooLarge } from "../../src/protocol/quota.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { type AccessControl, requireRight } from "../access-control.js";
import { quotaOf } from "../limits.js";
import { report, type Services } from "../services.js";
import type { Fork } from "./pending-commit.js";
import { Feed } from "./feed.js";
import type { Peer } from "./peer.js";
import type { Member, Room } from "./room.js";
import type { Rooms } from "./rooms.js";
import { clientTooOld, UpgradeNotice } from "./upgrade-notice.js";

/** Room for a header, which holds a version of up to about 100,000 actors. */
const MAX_HEADER_BYTES = 8 << 20;
/** A client is not read from while this much of what it sent is waiting for the store. */
const MAX_BACKLOG_BYTES = 16 * PAGE_BYTES;
/** The size that any other request for the store counts as in that backlog. */
const REQUEST_BYTES = PAGE_BYTES;

type Sent<Type> = Extract<ClientMessage, { type: Type }>;

interface Membership {
  readonly room: Room;
  readonly member: Member;
}

type State =
  | { step: "awaiting-hello" }
  | { step: "authorizing" }
  | { step: "awaiting-version"; membership: Membership }
  | { step: "syncing"; membership: Membership };

/** The relay's side of the protocol on one socket. */
export class ClientSession {
  private state: State = { step: "awaiting-hello" };
  private acceptsChanges = true;
  private backlog = 0;
  /** Set once the log has a change that the client cannot read. */
  private upgradeNotice: UpgradeNotice | undefined;

  constructor(
    private readonly peer: Peer,
    private readonly accessControl: AccessControl,
    private readonly rooms: Rooms,
    private readonly services: Services,
  ) {}

  receive({ message, payload }: Received<ClientMessage>): void {
    const { state } = this;
    if (message.type === "heartbeat") return;
    if (state.step === "awaiting-hello" && message.type === "hello")
      this.run(this.authorize(message));
    else if (state.step === "awaiting-version" && message.type === "catch-up") {
      this.catchUp(state.membership, message);
    } else if (state.step !== "syncing") throw outOfTurn(message);
    else if (message.type === "changes") this.receiveChanges(state.membership, payload);
    else if (message.type === "ask-files") this.run(this.describeFiles(state.membership, message));
    else if (message.type === "erase-file") this.run(this.eraseFile(state.membership, message));
    else if (message.type === "presence") {
      state.membership.room.presence.setLocal(state.membership.member.id, message.state);
    } else throw outOfTurn(message);
  }

  private async authorize(hello: Sent<"hello">): Promise<void> {
    const { protocol, workspace: id, key } = hello;
    const { peer, services } = this;
    this.state = { step: "authorizing" };
    if (protocol !== PROTOCOL_VERSION) {
      throw new Refusal(
        "wrong-protocol",
        `This relay speaks protocol ${PROTOCOL_VERSION} and the client ${protocol}. Upgrade the older.`,
      );
    }
    const { workspace, grant } = await this.accessControl.authorize(id, key);
    if (!peer.isOpen) return;

    const membership = this.rooms.join(id, ({ index, pages }) => ({
      id: randomBytes(9).toString("base64url"),
      peer,
      grant,
      feed: new Feed(peer, index, pages, batchFormatOf(hello)),
      beat: () => this.upgradeNotice?.beat(),
    }));
    peer.workspace = id;
    peer.onClose = () => this.rooms.leave(membership.room, membership.member);
    // This also catches a key that was replaced between the check above and joining.
    await membership.room.refresh();

    this.state = { step: "awaiting-version", membership };
    peer.allowMessagesUpTo(services.limits.maxMessage + MAX_HEADER_BYTES);
    peer.send({
      type: "welcome",
      right: grant.right,
      version: membership.room.index.version(),
      quota: quotaOf(services.limits, workspace),
      heartbeatMs: services.heartbeatMs,
      batchFormat: NEWEST_BATCH_FORMAT,
    });
    for (const message of membership.room.presence.snapshot()) peer.send(message);
  }

  private catchUp(membership: Membership, { version, probes }: Sent<"catch-up">): void {
    for (const [actor, seq, fingerprint] of probes) {
      if (membership.room.index.fingerprints(actor)[seq - 1] === fingerprint) continue;
      return this.refuseChanges(membership, { forkedActor: actor });
    }
    this.state = { step: "syncing", membership };
    const { feed } = membership.member;
    feed.onUnreadable = (isCaughtUp) => this.askToUpgrade(membership, version, isCaughtUp);
    feed.start(new Map(version)).catch((error: unknown) => this.peer.fail(error));
  }

  /** `version` is what the client had when it connected. */
  private askToUpgrade({ room }: Membership, version: Counts, isCaughtUp: boolean): void {
    // A client with no changes has nothing to save. After `caught-up` it could export a partial copy.
    if (version.length === 0 && !isCaughtUp) return this.peer.fail(clientTooOld());
    const hasUnsentChanges = (): boolean =>
      this.acceptsChanges &&
      version.some(([actor, n]) => n > room.index.fingerprints(actor).length);
    this.upgradeNotice = new UpgradeNotice(
      this.peer,
      room.files,
      () => this.backlog > 0 || hasUnsentChanges(),
    );
  }

  private receiveChanges(membership: Membership, payload: Uint8Array): void {
    if (!this.acceptsChanges) return;
    const { room, member } = membership;
    let changes: EncodedChange[];
    try {
      requireRight(member.grant, "edit");
      changes = this.split(payload);
    } catch (error) {
      if (error instanceof Refusal) return this.refuseChanges(membership, error);
      throw error;
    }

    this.addBacklog(payload.length);
    const answer = (problem: Refusal | Fork | undefined): void => {
      this.addBacklog(-payload.length);
      if (!this.acceptsChanges) return;
      if (problem) return this.refuseChanges(membership, problem);
      const upTo = [...new Map(changes.map(({ actor, seq }) => [actor, seq]))];
      this.peer.send({ type: "saved", upTo, history: room.index.bytes });
    };
    room.submit({ member, changes, answer });
  }

  private split(payload: Uint8Array): EncodedChange[] {
    const { maxMessage } = this.services.limits;
    try {
      if (payload.length > Math.max(maxMessage, PAGE_BYTES)) throw changeTooLarge(maxMessage);
      // Changes that share a long string would grow without bound when cut apart.
      const changes = splitBatch(payload, Math.max(payload.length, 16 * PAGE_BYTES));
      if (changes.some(({ bytes }) => bytes.length > maxMessage)) throw changeTooLarge(maxMessage);
      return changes;
    } catch (error) {
      throw error instanceof BatchError ? new Refusal("bad-request", error.message) : error;
    }
  }

  private refuseChanges({ room }: Membership, problem: Refusal | Fork): void {
    this.acceptsChanges = false;
    if (!(problem instanceof Refusal)) {
      const actor = problem.forkedActor;
      this.peer.send({ type: "forked", actor, fingerprints: [...room.index.fingerprints(actor)] });
      this.peer.fail(new Refusal("out-of-step", "Two writers have used one actor."));
    } else if (problem.isPassing) this.peer.fail(problem);
    else {
      const { code, message } = report(this.services, problem, room.id);
      this.peer.send({ type: "not-saved", code, message });
    }
  }

  private async describeFiles({ room }: Membership, { hashes }: Sent<"ask-files">): Promise<void> {
    this.peer.send(await room.files.describe(hashes));
  }

  private async eraseFile(
    { room, member }: Membership,
    message: Sent<"erase-file">,
  ): Promise<void> {
    requireRight(member.grant, "edit");
    // A client that is too old never has the whole log, and `not-erased` would only make it ask again.
    if (this.upgradeNotice) return;
    // The key may have been replaced elsewhere, with the notice of it late or lost.
    await room.refresh();
    if (!room.members.has(member)) return;
    // A change that the client has not seen might use the file.
    const head = room.index.coveredBy(new Map(message.version));
    if (await this.services.store.deleteFile(room.id, message.hash, head)) {
      this.rooms.announceFile(room.id, message.hash);
    } else this.peer.send({ type: "not-erased", hash: message.hash });
  }

  private run(request: Promise<void>): void {
    this.addBacklog(REQUEST_BYTES);
    void request
      .catch((error: unknown) => this.peer.fail(error))
      .then(() => this.addBacklog(-REQUEST_BYTES));
  }

  private addBacklog(bytes: number): void {
    this.backlog += bytes;
    this.peer.setPaused(this.backlog > MAX_BACKLOG_BYTES);
  }
}

function outOfTurn({ type }: ClientMessage): Refusal {
  return new Refusal("bad-request", `The message "${type}" came out of turn.`);
}
