import * as v from "valibot";
import { type Right, WorkspaceId } from "../src/protocol/messages.js";
import { Refusal } from "../src/protocol/refusal.js";
import {
  type Access,
  deriveKeys,
  findGrant,
  type Grant,
  hashKey,
  newAccess,
  randomKey,
  randomWorkspaceId,
  replaceLink,
  replaceOwner,
} from "./access.js";
import type { Store, WorkspaceRecord } from "./storage/store.js";

/** A key that has just been checked, with its workspace as it was then. */
export interface Authorization {
  readonly workspace: WorkspaceRecord;
  readonly grant: Grant;
}

const RANK = { view: 0, edit: 1, owner: 2 };

export function noAccess(): Refusal {
  return new Refusal(
    "no-access",
    "This link does not work. It may have been replaced, or its workspace deleted.",
  );
}

export function requireRight({ right }: Grant, needed: Right): void {
  if (RANK[right] >= RANK[needed]) return;
  const message = needed === "owner" ? "Only the owner can do this." : "This link is view-only.";
  throw new Refusal("forbidden", message);
}

/** The one place where keys are checked and changed, for sockets and HTTP alike. */
export class AccessControl {
  /** `onChange` must close the connections whose keys no longer work. */
  constructor(
    private readonly store: Store,
    private readonly onChange: (workspace: string) => Promise<void>,
  ) {}

  async createWorkspace(): Promise<{ workspace: string; key: string }> {
    const [workspace, key] = [randomWorkspaceId(), randomKey()];
    await this.store.createWorkspace(workspace, newAccess(key), Date.now());
    return { workspace, key };
  }

  async find(id: string): Promise<WorkspaceRecord> {
    const workspace = v.is(WorkspaceId, id) ? await this.store.getWorkspace(id) : undefined;
    if (!workspace) throw noAccess();
    return workspace;
  }

  async authorize(id: string, key: string, needed: Right = "view"): Promise<Authorization> {
    const hash = hashKey(key);
    let workspace = await this.find(id);
    if (workspace.access.nextOwner === hash) {
      await this.update(id, (now) => (now.nextOwner === hash ? replaceOwner(now, hash) : now));
      workspace = await this.find(id);
    }
    const grant = findGrant(workspace.access, hash);
    if (!grant) throw noAccess();
    requireRight(grant, needed);
    return { workspace, grant };
  }

  /** The keys that the holder of `key` can hand out. */
  async keysFor(caller: Authorization, key: string): Promise<Partial<Record<Right, string>>> {
    let derived = deriveKeys(caller.workspace.access, key, caller.grant.right);
    if (derived.access.grants.length > caller.workspace.access.grants.length) {
      await this.updateAs(
        caller,
        (now) => (derived = deriveKeys(now, key, caller.grant.right)).access,
      );
    }
    return derived.keys;
  }

  replaceLink(caller: Authorization, right: "edit" | "view"): Promise<void> {
    return this.updateAs(caller, (access) => replaceLink(access, right));
  }

  /** The old key works until the new one is used, so a lost reply locks nobody out. */
  async offerOwnerKey(caller: Authorization): Promise<string> {
    const key = randomKey();
    await this.updateAs(caller, (access) => ({ ...access, nextOwner: hashKey(key) }));
    return key;
  }

  /** For the operator, who needs no key. */
  async issueOwnerKey(id: string): Promise<string> {
    const key = randomKey();
    await this.update(id, (access) => replaceOwner(access, hashKey(key)));
    return key;
  }

  async deleteWorkspace(id: string): Promise<void> {
    await this.store.deleteWorkspace(id);
    await this.announce(id);
  }

  /** Checks the key again inside the transaction, since it may have been replaced meanwhile. */
  private updateAs(
    { workspace, grant }: Authorization,
    update: (access: Access) => Access,
  ): Promise<void> {
    return this.update(workspace.id, (access) => {
      if (!findGrant(access, grant.hash)) throw noAccess();
      return update(access);
    });
  }

  private async update(id: string, update: (access: Access) => Access): Promise<void> {
    if (!(await this.store.updateAccess(id, update))) throw noAccess();
    await this.announce(id);
  }

  private announce(workspace: string): Promise<void> {
    this.store.publish({ type: "changed", workspace });
    return this.onChange(workspace);
  }
}
