/** The messages between a client and a relay. `docs/protocol.md` tells how they fit together. */
import * as v from "valibot";

export const PROTOCOL_VERSION = 1;
export const SOCKET_PATH = "/api/sync";

/** The first batch format that can hold a splice. */
export const SPLICE_FORMAT = 2;

/** Changes travel in pages of about this size. A larger change is a page by itself. */
export const PAGE_BYTES = 256 << 10;
export const MAX_ACTOR_LENGTH = 256;
export const MAX_HASHES_PER_MESSAGE = 1000;
export const MAX_HASHES_PER_CHECK = 256;
export const MAX_PRESENCE_LENGTH = 2000;

const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
export const Hash = v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/));
export const WorkspaceId = v.pipe(v.string(), v.regex(/^[0-9a-f]{20}$/));

export const Right = v.picklist(["owner", "edit", "view"]);
export type Right = v.InferOutput<typeof Right>;

/** A version, or part of one. Pairs, because an actor may be called `__proto__`. */
export const Counts = v.array(v.tuple([v.string(), Count]));
export type Counts = v.InferOutput<typeof Counts>;

/** `[actor, seq, fingerprint]` of each actor's last change that both sides claim to have. */
export const Probes = v.array(v.tuple([v.string(), Count, v.number()]));
export type Probes = v.InferOutput<typeof Probes>;

/** The limits that a client can check before it edits, and how much of them is used. In bytes. */
export const Quota = v.object({
  maxMessage: Count,
  maxFile: Count,
  maxHistory: Count,
  maxStorage: Count,
  history: Count,
  storage: Count,
});
export type Quota = v.InferOutput<typeof Quota>;

/** The newest batch format that one side reads. It reads all earlier ones too. */
const BatchFormat = v.optional(v.pipe(Count, v.minValue(1)));

export const ClientMessage = v.variant("type", [
  v.object({
    type: v.literal("hello"),
    protocol: Count,
    workspace: v.string(),
    key: v.string(),
    batchFormat: BatchFormat,
  }),
  v.object({
    type: v.literal("catch-up"),
    version: Counts,
    probes: Probes,
  }),
  /** The payload is single-change batches, joined. */
  v.object({ type: v.literal("changes") }),
  v.object({
    type: v.literal("ask-files"),
    hashes: v.pipe(v.array(Hash), v.maxLength(MAX_HASHES_PER_MESSAGE)),
  }),
  /** Carried out only if `version` covers the whole log, in which the client saw no use of it. */
  v.object({ type: v.literal("erase-file"), hash: Hash, version: Counts }),
  v.object({
    type: v.literal("presence"),
    state: v.pipe(v.string(), v.maxLength(MAX_PRESENCE_LENGTH)),
  }),
  v.object({ type: v.literal("heartbeat") }),
]);
export type ClientMessage = v.InferOutput<typeof ClientMessage>;

/** Refusals' codes are open-ended, so that a later relay can add to them. */
const RefusalFields = { code: v.string(), message: v.string() };

export const RelayMessage = v.variant("type", [
  v.object({
    type: v.literal("welcome"),
    right: Right,
    version: Counts,
    quota: Quota,
    heartbeatMs: Count,
    batchFormat: BatchFormat,
  }),
  /** The payload is a batch of committed changes, which reach `upTo`. */
  v.object({ type: v.literal("changes"), upTo: Counts, history: Count }),
  v.object({ type: v.literal("caught-up") }),
  /** Answers one `changes` message, once all of it is committed. */
  v.object({ type: v.literal("saved"), upTo: Counts, history: Count }),
  /** No more changes are taken on this connection, which stays open for reading. */
  v.object({ type: v.literal("not-saved"), ...RefusalFields }),
  /** The relay has other changes under this actor: these are their fingerprints, from the first. */
  v.object({ type: v.literal("forked"), actor: v.string(), fingerprints: v.array(v.number()) }),
  v.object({
    type: v.literal("files"),
    stored: v.array(Hash),
    missing: v.array(Hash),
    /** Those of `missing` whose stored bytes were found to be wrong or gone. */
    damaged: v.optional(v.array(Hash)),
    storage: Count,
  }),
  /** Answers an `erase-file` whose version was behind. */
  v.object({ type: v.literal("not-erased"), hash: Hash }),
  /** A null state means that the peer has left. */
  v.object({ type: v.literal("presence"), peer: v.string(), state: v.nullable(v.string()) }),
  /** The relay is about to close the connection. */
  v.object({ type: v.literal("goodbye"), ...RefusalFields }),
  v.object({ type: v.literal("heartbeat") }),
]);
export type RelayMessage = v.InferOutput<typeof RelayMessage>;

export type MessageOf<Type extends RelayMessage["type"]> = Extract<RelayMessage, { type: Type }>;

/** The newest batch format that the sender of a greeting reads. */
export function batchFormatOf(greeting: { batchFormat?: number }): number {
  return greeting.batchFormat ?? 1;
}

/** A peer is given up after this many heartbeat periods of silence. */
export const MISSED_HEARTBEATS = 3;

/** Tells apart two changes with one name: the checksum that ends a single-change batch. */
export function fingerprintOf(bytes: Uint8Array): number {
  const at = bytes.length - 4;
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}
