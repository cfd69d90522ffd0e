import type { Connection } from "./transport/connection.js";
import { Emitter } from "./emitter.js";
import { MAX_PRESENCE_LENGTH, type RelayMessage } from "../protocol/messages.js";
import { Refusal } from "../protocol/refusal.js";

/** Who else is connected, each with a short text of their own choosing. It is never stored. */
export class Presence {
  private readonly states = new Map<string, string>();
  private readonly changes = new Emitter();
  private own: string | undefined;

  /** By connection. */
  readonly peers: ReadonlyMap<string, string> = this.states;
  readonly subscribe = this.changes.subscribe;

  constructor(private readonly connection: Connection) {
    connection.messages.subscribe(({ message }) => this.receive(message));
    connection.stateChanges.subscribe(() => {
      if (this.states.size === 0) return;
      this.states.clear();
      this.changes.emit();
    });
  }

  set(state: string): void {
    if (state.length > MAX_PRESENCE_LENGTH) {
      throw new Refusal("too-large", `Presence is limited to ${MAX_PRESENCE_LENGTH} characters.`);
    }
    this.own = state;
    this.connection.send({ type: "presence", state });
  }

  private receive(message: RelayMessage): void {
    if (message.type === "caught-up" && this.own !== undefined) this.set(this.own);
    if (message.type !== "presence") return;
    if (message.state === null) this.states.delete(message.peer);
    else this.states.set(message.peer, message.state);
    this.changes.emit();
  }
}
