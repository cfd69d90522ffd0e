/**
 * A message is a JSON header, a newline and a binary payload. It is cut into frames, each a flag
 * byte and a piece, so that no proxy sees a large WebSocket message and a slow link is not taken for a dead one.
 */
import * as v from "valibot";
import { joinBatches } from "../crdt/batches.js";
import type { ClientMessage, RelayMessage } from "./messages.js";
import { Refusal } from "./refusal.js";
import { formatSize } from "./sizes.js";

export const MAX_FRAME_BYTES = 64 << 10;

export type Frame = Uint8Array<ArrayBuffer>;

const MORE = 0;
const LAST = 1;
const NEWLINE = 10;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export function toFrames(message: ClientMessage | RelayMessage, payload?: Uint8Array): Frame[] {
  const parts: Uint8Array[] = [encoder.encode(`${JSON.stringify(message)}\n`)];
  if (payload) parts.push(payload);
  let left = parts[0].length + (payload?.length ?? 0);

  const frames: Frame[] = [];
  while (left > 0) {
    const frame = new Uint8Array(Math.min(1 + left, MAX_FRAME_BYTES));
    for (let at = 1; at < frame.length;) {
      const piece = parts[0].subarray(0, frame.length - at);
      frame.set(piece, at);
      at += piece.length;
      if (piece.length === parts[0].length) parts.shift();
      else parts[0] = parts[0].subarray(piece.length);
    }
    left -= frame.length - 1;
    frame[0] = left === 0 ? LAST : MORE;
    frames.push(frame);
  }
  return frames;
}

export interface Received<Message> {
  readonly message: Message;
  readonly payload: Uint8Array;
}

/** Puts frames together again, and checks each message against its schema. */
export class MessageReader<Message> {
  private pieces: Uint8Array[] = [];
  private size = 0;

  constructor(
    private readonly schema: v.GenericSchema<unknown, Message>,
    public maxBytes = Infinity,
  ) {}

  /** Returns a message once its last frame is in. Throws a Refusal at anything malformed. */
  read(frame: Uint8Array): Received<Message> | undefined {
    // Only the last frame may be short, so that a trickle of tiny ones cannot pile up.
    if (frame[0] !== LAST && (frame[0] !== MORE || frame.length !== MAX_FRAME_BYTES)) {
      throw malformed("a frame is not of this protocol");
    }
    this.size += frame.length - 1;
    if (this.size > this.maxBytes) {
      throw new Refusal(
        "too-large",
        `A message is over the limit of ${formatSize(this.maxBytes)}.`,
      );
    }
    this.pieces.push(frame.subarray(1));
    if (frame[0] === MORE) return undefined;

    const bytes = this.pieces.length === 1 ? this.pieces[0] : joinBatches(this.pieces);
    this.pieces = [];
    this.size = 0;
    const end = bytes.indexOf(NEWLINE);
    if (end < 0) throw malformed("it has no header");
    return { message: this.parse(bytes.subarray(0, end)), payload: bytes.subarray(end + 1) };
  }

  private parse(header: Uint8Array): Message {
    let json: unknown;
    try {
      json = JSON.parse(decoder.decode(header));
    } catch {
      throw malformed("its header is not JSON");
    }
    const result = v.safeParse(this.schema, json, { abortEarly: true });
    if (result.success) return result.output;
    // The path and not the value, which could be a key.
    throw malformed(`its field "${v.getDotPath(result.issues[0]) ?? "type"}" is wrong`);
  }
}

function malformed(cause: string): Refusal {
  return new Refusal("bad-request", `A message is malformed: ${cause}.`);
}
