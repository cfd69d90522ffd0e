/**
 * Who may do what in a workspace, as pure functions of its Access record.
 *
 * Only hashes of keys are stored, yet a key's holder must be able to hand out weaker links, and get
 * the same ones each time. So a weaker key is derived from the holder's own whenever it is asked for.
 */
import { createHash, createHmac, randomBytes } from "node:crypto";
import type { Right } from "../src/protocol/messages.js";

/** 144 bits. */
const KEY_BYTES = 18;

export interface Grant {
  readonly hash: string;
  readonly right: Right;
  /** The right of the key that it was derived from. */
  readonly issuer?: Right;
}

export interface Access {
  readonly grants: readonly Grant[];
  /** Goes into each derived key, and is drawn anew when that link is replaced. */
  readonly salts: { readonly edit: string; readonly view: string };
  /** The hash of a new owner key that has not been used yet. Its first use revokes the old one. */
  readonly nextOwner?: string;
}

export function randomKey(): string {
  return randomBytes(KEY_BYTES).toString("base64url");
}

export function randomWorkspaceId(): string {
  return randomBytes(10).toString("hex");
}

/** Keys are random and long, so a fast hash is enough and comparing hashes leaks nothing. */
export function hashKey(key: string): string {
  return createHash("sha256").update(key).digest("hex");
}

export function newAccess(ownerKey: string): Access {
  const grants = [{ hash: hashKey(ownerKey), right: "owner" } as const];
  return { grants, salts: { edit: randomKey(), view: randomKey() } };
}

export function findGrant(access: Access, hash: string): Grant | undefined {
  return access.grants.find((grant) => grant.hash === hash);
}

/** The keys that the holder of `key` can hand out, and the record in which they all work. */
export function deriveKeys(
  access: Access,
  key: string,
  issuer: Right,
): { access: Access; keys: Partial<Record<Right, string>> } {
  const keys: Partial<Record<Right, string>> = { [issuer]: key };
  const grants = [...access.grants];
  for (const right of WEAKER[issuer]) {
    const mac = createHmac("sha256", key).update(`${right} ${access.salts[right]}`).digest();
    const derived = (keys[right] = mac.subarray(0, KEY_BYTES).toString("base64url"));
    const hash = hashKey(derived);
    if (!findGrant(access, hash)) grants.push({ hash, right, issuer });
  }
  return { access: { ...access, grants }, keys };
}

const WEAKER = { owner: ["edit", "view"], edit: ["view"], view: [] } as const;

/** Revokes every key of this right, and those that its holders derived from it. */
export function replaceLink(access: Access, right: "edit" | "view"): Access {
  const grants = access.grants.filter((grant) => grant.right !== right && grant.issuer !== right);
  return { ...access, grants, salts: { ...access.salts, [right]: randomKey() } };
}

/** Makes `hash` the one owner key. Edit and view links go on working. */
export function replaceOwner({ grants, salts }: Access, hash: string): Access {
  return {
    grants: [{ hash, right: "owner" }, ...grants.filter((g) => g.right !== "owner")],
    salts,
  };
}
