import * as v from "valibot";
import { WorkspaceId } from "./messages.js";
import { Refusal } from "./refusal.js";

/** All that is needed to reach a workspace. */
export interface Link {
  readonly origin: string;
  readonly workspace: string;
  /** The access right itself. It follows the `#`, which browsers never send. */
  readonly key: string;
}

export function formatLink({ origin, workspace, key }: Link): string {
  return `${origin}/w/${workspace}#${key}`;
}

/** The workspace that a page's path names, if any. */
export function workspaceInPath(path: string): string | undefined {
  const [, prefix, segment = ""] = path.split("/");
  const workspace = withoutPunctuation(segment);
  return prefix === "w" && v.is(WorkspaceId, workspace) ? workspace : undefined;
}

/** The key in a URL's `hash`. Undefined if it is missing, cut short or mistyped. */
export function keyInHash(hash: string): string | undefined {
  const key = withoutPunctuation(hash.slice(1));
  return isKey(key) ? key : undefined;
}

/** Drops what a sentence leaves at the end of a link: a full stop or a bracket, plain or percent-encoded. */
function withoutPunctuation(part: string): string {
  return /^([\w-]*)(?:[^\w%-]|%[\da-f]{2})*$/i.exec(part)?.[1] ?? part;
}

export function isKey(text: string): boolean {
  return /^[\w-]{22,100}$/.test(text);
}

export function parseLink(text: string): Link {
  let url: URL;
  try {
    url = new URL(text.replace(/^[\s\p{P}<]+/u, ""));
  } catch {
    throw badLink("it is not a URL");
  }
  const workspace = workspaceInPath(url.pathname);
  const key = keyInHash(url.hash);
  if (!/^https?:$/.test(url.protocol)) throw badLink("it does not start with http or https");
  if (!workspace) throw badLink("it names no workspace");
  if (!key) throw badLink("its key, the part after the #, is missing or cut short");
  return { origin: url.origin, workspace, key };
}

/** Never quotes the link, which may hold a key. */
function badLink(cause: string): Refusal {
  return new Refusal("bad-request", `This is not a Regraft link: ${cause}.`);
}

export function isLoopback(hostname: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[?::1\]?)$/.test(hostname);
}
