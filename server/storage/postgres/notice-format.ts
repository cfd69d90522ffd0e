/** A notice as the payload of a NOTIFY, which must be text of under 8,000 bytes. */
import * as v from "valibot";
import { Hash } from "../../../src/protocol/messages.js";
import type { Notice } from "../store.js";

const workspace = v.string();
const Payload = v.object({
  sender: v.string(),
  notice: v.variant("type", [
    v.object({ type: v.picklist(["changed", "roll-call"]), workspace }),
    v.object({ type: v.literal("file"), workspace, hash: Hash }),
    v.object({
      type: v.literal("presence"),
      workspace,
      peer: v.string(),
      state: v.nullable(v.string()),
    }),
  ]),
});

export function encodeNotice(sender: string, notice: Notice): string {
  return JSON.stringify({ sender, notice: recodeState(notice, "utf16le", "base64") });
}

/** Undefined for what this version does not know, which a newer relay beside it may send. */
export function decodeNotice(text: string): { sender: string; notice: Notice } | undefined {
  const payload = v.safeParse(v.pipe(v.string(), v.parseJson(), Payload), text);
  if (!payload.success) return undefined;
  const { sender, notice } = payload.output;
  return { sender, notice: recodeState(notice, "base64", "utf16le") };
}

/** JSON can take six bytes for a character, and then the longest presence would not fit. */
function recodeState(notice: Notice, from: BufferEncoding, to: BufferEncoding): Notice {
  if (notice.type !== "presence" || notice.state === null) return notice;
  return { ...notice, state: Buffer.from(notice.state, from).toString(to) };
}
