import { OperatorError } from "../../server/operator-error.js";
import { parseLink } from "../../src/protocol/link.js";
import type { WorkspaceAddress } from "../../src/client/connect.js";
import { singleKey } from "../../src/sync/transport/keys.js";
import { isBare } from "../arguments.js";

/**
 * The link that a mirror is to use, given what it remembers and what it was told now. Undefined if a
 * workspace is to be made. A new link to the same workspace replaces the old, as after a key has changed.
 */
export function chooseLink(
  folder: string,
  stored: string | undefined,
  url: string | undefined,
): string | undefined {
  if (url === undefined) {
    if (stored) return stored;
    throw new OperatorError(
      `${folder} is not a mirror. If it was one, its drive may be unplugged. To make it one, also give ` +
        "a workspace's link or a relay's URL.",
    );
  }
  const given = isBare(url) ? { origin: new URL(url).origin } : parseLink(url);
  if (!stored) return "key" in given ? url : undefined;
  const known = parseLink(stored);
  if ("key" in given ? given.workspace === known.workspace : given.origin === known.origin) {
    return "key" in given ? url : stored;
  }
  throw new OperatorError(
    `${folder} mirrors another workspace, on ${known.origin}. To start afresh with the files that ` +
      "are there, remove its .regraft folder first.",
  );
}

export function addressOf(link: string): WorkspaceAddress {
  const { origin, workspace, key } = parseLink(link);
  return { origin, workspace, keys: singleKey(key) };
}
