/** The messages that Hocuspocus's provider sends, less awareness, which would only add to its load. */
import { randomBytes } from "node:crypto";
import { WebSocket } from "ws";
import * as Y from "yjs";
import type { Protocol } from "./protocol.js";

const [SYNC, AUTH] = [0, 2];
const [STEP_1, STEP_2, UPDATE] = [0, 1, 2];
const TOKEN = 0;

export const hocuspocus: Protocol = {
  newWorkspace: (url) => Promise.resolve(`${url}/#${randomBytes(10).toString("hex")}`),

  newAuthor(workspace) {
    const doc = new Y.Doc();
    const [id, items, name] = [String(doc.clientID), doc.getMap("items"), nameOf(workspace)];
    let update: Uint8Array = new Uint8Array();
    doc.on("update", (latest: Uint8Array) => (update = latest));
    return {
      id,
      edit(text) {
        items.set(id, text);
        return Uint8Array.of(...name, SYNC, UPDATE, ...sized(update));
      },
    };
  },

  join(workspace, onEdits) {
    const name = nameOf(workspace);
    const socket = new WebSocket(new URL(workspace).origin.replace("http", "ws"));
    socket.on("open", () => {
      const nothing = Y.encodeStateVector(new Map());
      socket.send(Uint8Array.of(...name, AUTH, TOKEN, 0, ...sized(Buffer.from("4.8.0"))));
      socket.send(Uint8Array.of(...name, SYNC, STEP_1, ...sized(nothing)));
    });
    return new Promise((resolve, reject) => {
      socket.on("error", reject).on("close", (code) => reject(new Error(`Closed with ${code}.`)));
      socket.on("message", (message: Buffer) => {
        if (message[name.length] !== SYNC) return;
        if (message[name.length + 1] === UPDATE) onEdits(message);
        else if (message[name.length + 1] === STEP_2) resolve(socket);
      });
    });
  },

  /** Each edit takes one tick of its author's clock. */
  reach(message) {
    let at = 1 + message[0] + 2;
    while (message[at++] > 127);
    const { to } = Y.parseUpdateMeta(message.subarray(at));
    return Array.from(to, ([client, clock]) => [String(client), clock]);
  },
};

function nameOf(workspace: string): number[] {
  return sized(Buffer.from(new URL(workspace).hash.slice(1)));
}

/** The bytes, after their length as a variable-length integer. */
function sized(bytes: Uint8Array): number[] {
  const length: number[] = [];
  let left = bytes.length;
  for (; left > 127; left >>= 7) length.push(128 | (left & 127));
  return [...length, left, ...bytes];
}
