import { Refusal } from "../../src/protocol/refusal.js";
import type { Services } from "../services.js";
import type { Notice } from "../storage/store.js";
import { CommitPacer } from "./commit-pacer.js";
import { type Member, Room } from "./room.js";

/** The workspaces that are open on this relay, and the notices that reach them from other relays. */
export class Rooms {
  private readonly rooms = new Map<string, Room>();
  private readonly pacer = new CommitPacer();

  constructor(private readonly services: Services) {
    services.store.subscribe((notice) => this.onNotice(notice));
  }

  /** Adds the member that `create` makes for the workspace's room. */
  join(workspace: string, create: (room: Room) => Member): { room: Room; member: Member } {
    const { limits, metrics } = this.services;
    const room = this.rooms.get(workspace) ?? new Room(workspace, this.services, this.pacer);
    if (room.members.size >= limits.maxWorkspaceConnections) {
      throw new Refusal(
        "too-many-connections",
        `This workspace is at the relay's limit of ${limits.maxWorkspaceConnections} connections.`,
      );
    }
    const member = create(room);
    room.members.add(member);
    metrics.rooms.set(this.rooms.set(workspace, room).size);
    return { room, member };
  }

  leave(room: Room, member: Member): void {
    room.members.delete(member);
    room.presence.setLocal(member.id, null);
    if (room.members.size === 0) this.rooms.delete(room.id);
    this.services.metrics.rooms.set(this.rooms.size);
  }

  async refresh(workspace: string): Promise<void> {
    await this.rooms.get(workspace)?.refresh();
  }

  /** Records that an upload to the workspace is making progress. */
  noteUpload(workspace: string): void {
    this.rooms.get(workspace)?.files.noteActivity();
  }

  /** Tells every client of the workspace, on any relay, that a file has come or gone. */
  announceFile(workspace: string, hash: string): void {
    const notice = { type: "file", workspace, hash } as const;
    this.services.store.publish(notice);
    this.onNotice(notice);
  }

  /** Notices are only hints, so each room also polls the store once a heartbeat period. */
  beat(): void {
    for (const room of this.rooms.values()) {
      room.presence.beat();
      room.files.beat();
      for (const member of room.members) member.beat();
      void room.refresh();
    }
  }

  onNotice(notice: Notice): void {
    if (notice.type === "gap") {
      // The database may come back as a standby or a backup with another log, so no index can be
      // trusted. Rooms close with their last member, and clients say what they have on returning.
      const refusal = new Refusal("out-of-step", "The relay lost touch with its database.");
      for (const room of this.rooms.values()) room.failAll(refusal);
      return;
    }
    const room = this.rooms.get(notice.workspace);
    if (!room) return;
    if (notice.type === "changed") void room.refresh();
    else if (notice.type === "roll-call") room.presence.publishLocal();
    else if (notice.type === "presence") room.presence.setRemote(notice.peer, notice.state);
    else room.files.announce(notice.hash);
  }
}
