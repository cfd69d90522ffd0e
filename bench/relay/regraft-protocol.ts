import * as v from "valibot";
import { WebSocket } from "ws";
import { Doc, ROOT } from "../../src/crdt/index.js";
import { createWorkspace } from "../../src/client/index.js";
import { toFrames } from "../../src/protocol/frames.js";
import { parseLink } from "../../src/protocol/link.js";
import {
  type ClientMessage,
  PROTOCOL_VERSION,
  RelayMessage,
  SOCKET_PATH,
} from "../../src/protocol/messages.js";
import type { Protocol } from "./protocol.js";

/** Enough of a frame to hold its flag and `{"type":"…`, so that most need no parsing. */
const TYPE_AT = 1 + '{"type":"'.length;
const isOfType = (frame: Buffer, type: string): boolean =>
  frame.toString("latin1", TYPE_AT, TYPE_AT + type.length) === type;

export const regraft: Protocol = {
  newWorkspace: (url) => createWorkspace(url),

  newAuthor() {
    const doc = new Doc();
    let batch: Uint8Array | undefined;
    doc.subscribe((update) => (batch = update.batch()));
    const by = { author: "A. N. Editor", authorId: doc.actor };
    return {
      id: doc.actor,
      edit(name) {
        doc.change((tx) => tx.put(ROOT, doc.actor, name), { ...by, time: Date.now() });
        return toFrames({ type: "changes" }, batch)[0];
      },
    };
  },

  join(link, onEdits) {
    const { origin, workspace, key } = parseLink(link);
    const socket = new WebSocket(origin.replace("http", "ws") + SOCKET_PATH);
    const send = (message: ClientMessage): void => socket.send(toFrames(message)[0]);
    socket.on("open", () => send({ type: "hello", protocol: PROTOCOL_VERSION, workspace, key }));

    return new Promise((resolve, reject) => {
      let first: Buffer | undefined;
      socket.on("error", reject).on("close", (code) => reject(new Error(`Closed with ${code}.`)));
      socket.on("message", (frame: Buffer) => {
        const start = (first ??= frame);
        if (frame[0] === 0) return;
        first = undefined;
        if (isOfType(start, "saved")) return;
        if (isOfType(start, "changes")) return onEdits(start);
        const { type } = headerOf(start);
        if (type === "welcome") send({ type: "catch-up", version: [], probes: [] });
        else if (type === "heartbeat") send({ type: "heartbeat" });
        else if (type === "caught-up") resolve(socket);
      });
    });
  },

  reach(frame) {
    const header = headerOf(frame);
    return header.type === "changes" ? header.upTo : [];
  },
};

function headerOf(frame: Buffer): RelayMessage {
  return v.parse(RelayMessage, JSON.parse(frame.toString("utf8", 1, frame.indexOf("\n"))));
}
