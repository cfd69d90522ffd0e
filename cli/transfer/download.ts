import { createHash } from "node:crypto";
import { inPacks, isPackable } from "../../src/protocol/pack.js";
import { Refusal } from "../../src/protocol/refusal.js";
import type { FileContent } from "../../src/workspace/item.js";
import { sha256 } from "../../server/sha256.js";
import type { Remote } from "./remote.js";
import type { Reporter } from "./reporter.js";

export const NOT_ARRIVED = "its contents have not reached the relay yet.";

/** A small file's bytes, a large one's as they come, or nothing if the relay does not have them. */
export type Download = [
  content: FileContent,
  bytes: Uint8Array | AsyncIterable<Uint8Array> | undefined,
];

/** One request for each group. It is made when the group is called. Every hash is checked. */
export function downloads(
  remote: Remote,
  contents: readonly FileContent[],
  reporter: Reporter,
): (() => Promise<Download[]>)[] {
  reporter.begin("Fetching", contents);
  return Array.from(inPacks(contents), (group) => async () => {
    if (isPackable(group[0])) return fetchSmall(remote, group, reporter);
    return fetchLarge(remote, group, reporter);
  });
}

async function fetchSmall(
  remote: Remote,
  group: FileContent[],
  reporter: Reporter,
): Promise<Download[]> {
  const found = new Map<string, Uint8Array>();
  try {
    for (const { hash, bytes } of await remote.fetchPack(group.map(({ hash }) => hash))) {
      if (sha256(bytes) !== hash) throw damaged(hash);
      found.set(hash, bytes);
      reporter.advance(1, bytes.length);
    }
  } catch (error) {
    // The sizes are the document's, and another program may have understated one.
    if (!(error instanceof Refusal && error.code === "too-large")) throw error;
    return fetchLarge(remote, group, reporter);
  }
  return group.map((content) => [content, found.get(content.hash)]);
}

async function fetchLarge(
  remote: Remote,
  group: FileContent[],
  reporter: Reporter,
): Promise<Download[]> {
  async function* checked(hash: string): AsyncIterable<Uint8Array> {
    const hasher = createHash("sha256");
    for await (const piece of remote.fetchFile(hash)) {
      hasher.update(piece);
      reporter.advance(0, piece.length);
      yield piece;
    }
    if (hasher.digest("hex") !== hash) throw damaged(hash);
    reporter.advance(1, 0);
  }
  const lacking = new Set(await remote.lacking(group));
  return group.map((content) => [
    content,
    lacking.has(content) ? undefined : checked(content.hash),
  ]);
}

function damaged(hash: string): Refusal {
  return new Refusal("bad-request", `The relay's copy of the file ${hash} is damaged.`);
}
