import * as v from "valibot";
import { isLoopback } from "../../protocol/link.js";
import type { Right } from "../../protocol/messages.js";
import type { Keyring } from "../../sync/storage/browser/keyring.js";
import type { Links } from "../../sync/transport/relay-api.js";
import type { AppSession } from "../session.js";
import type { SliceStore } from "../slice.js";
import type { PreferenceStorage } from "./preference-storage.js";

export type { Links, Right };

export interface SharingState {
  /** Whether the owner has copied their link, or has hidden the reminder to. */
  readonly isOwnerLinkKept: boolean;
}

export function worksOnlyHere(link: string): boolean {
  return isLoopback(new URL(link).hostname);
}

/** The workspace's links. Getting or replacing them needs the relay, and rejects with a Refusal without it. */
export class Sharing {
  constructor(
    private readonly store: SliceStore<SharingState>,
    private readonly session: AppSession,
    private readonly keyring: Pick<Keyring, "add">,
    private readonly preferences: PreferenceStorage,
  ) {
    store.setState({ isOwnerLinkKept: preferences.read("link-kept", v.boolean()) ?? false });
  }

  setLinkKept(isOwnerLinkKept: boolean): void {
    this.preferences.write("link-kept", isOwnerLinkKept);
    this.store.setState({ isOwnerLinkKept });
  }

  links(): Promise<Links> {
    return this.session.api.links();
  }

  async replace(right: Right): Promise<Links> {
    const key = await this.session.api.replaceKey(right);
    if (right === "owner") {
      // Stored before its first use, which is what ends the old one.
      this.keyring.add(key, right);
      this.setLinkKept(false);
    }
    return this.links();
  }
}
