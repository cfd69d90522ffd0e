import { isLoopback } from "../../protocol/link.js";
import type { Right } from "../../protocol/messages.js";
import type { Keyring } from "../../sync/storage/browser/keyring.js";
import type { Links } from "../../sync/transport/relay-api.js";
import type { AppSession } from "../session.js";

export type { Links, Right };

export function worksOnlyHere(link: string): boolean {
  return isLoopback(new URL(link).hostname);
}

/** The workspace's links. Each call needs the relay, and rejects with a Refusal without it. */
export class Sharing {
  constructor(
    private readonly session: AppSession,
    private readonly keyring: Pick<Keyring, "add">,
  ) {}

  links(): Promise<Links> {
    return this.session.api.links();
  }

  async replace(right: Right): Promise<Links> {
    const key = await this.session.api.replaceKey(right);
    // Stored before its first use, which is what ends the old one.
    if (right === "owner") this.keyring.add(key, right);
    return this.links();
  }
}
