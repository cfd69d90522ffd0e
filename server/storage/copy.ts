/** Copies workspaces from one store to another: a backup, a restore and a move are all this. */
import { createHash } from "node:crypto";
import type { Access } from "../access.js";
import { messageOf } from "../operator-error.js";
import type { EntrySummary, Inventory, Store, WorkspaceRecord } from "./store.js";

const SUMMARIES_AT_ONCE = 10_000;
const BYTES_AT_ONCE = 4 << 20;

/** A workspace has these keys until it is whole, so nobody can open it and a rerun starts it over. */
const UNFINISHED: Access = { grants: [], salts: { edit: "", view: "" } };

export interface CopyReport {
  readonly copied: WorkspaceRecord[];
  /** Those that the target had already, and that were left as they are there. */
  readonly present: WorkspaceRecord[];
}

/** Relays may be writing to `source`. Each workspace is copied as it was at one instant. */
export async function copyStore(source: Store, target: Store): Promise<CopyReport> {
  const report: CopyReport = { copied: [], present: [] };
  for (const { id, created } of await source.listWorkspaces()) {
    const existing = await target.getWorkspace(id);
    if (existing && existing.access.grants.length > 0) {
      report.present.push(existing);
      continue;
    }
    if (existing) await target.deleteWorkspace(id);
    await target.createWorkspace(id, UNFINISHED, created);
    const copied = await new WorkspaceCopy(source, target, id).run();
    if (copied) report.copied.push(copied);
    else await target.deleteWorkspace(id);
  }
  return report;
}

class WorkspaceCopy {
  private readonly files = new Set<string>();

  constructor(
    private readonly source: Store,
    private readonly target: Store,
    private readonly id: string,
  ) {}

  /** Undefined if the workspace is deleted meanwhile. */
  async run(): Promise<WorkspaceRecord | undefined> {
    const { source, target, id } = this;
    for (;;) {
      const inventory = await source.getInventory(id);
      if (!inventory) return undefined;
      // A log only grows, but a file can be deleted. Then that instant is lost, and a later one serves.
      if (!(await this.copyFiles(inventory))) continue;
      try {
        await this.copyLog(inventory.workspace.head);
      } catch (error) {
        if (await source.getWorkspace(id)) throw error;
        return undefined;
      }
      await target.updateAccess(id, () => inventory.workspace.access);
      return inventory.workspace;
    }
  }

  /** False if one of them has been deleted. */
  private async copyFiles({ files }: Inventory): Promise<boolean> {
    const { source, target, id } = this;
    for (const hash of this.files) {
      if (files.has(hash)) continue;
      await target.deleteFile(id, hash, 0);
      this.files.delete(hash);
    }
    for (const [hash, size] of files) {
      if (this.files.has(hash)) continue;
      try {
        await target.putFile(
          id,
          hash,
          verified(source.readFile(id, hash, 0, size), hash),
          Infinity,
        );
      } catch (error) {
        if (!(await source.fileSizes(id, [hash])).has(hash)) return false;
        throw new Error(`file ${hash} of workspace ${id}: ${messageOf(error)}`, { cause: error });
      }
      this.files.add(hash);
    }
    return true;
  }

  private async copyLog(last: number): Promise<void> {
    const { source, target, id } = this;
    for (let head = 0; head < last;) {
      const summaries = await source.readSummaries(
        id,
        head,
        Math.min(last, head + SUMMARIES_AT_ONCE),
      );
      if (summaries.length === 0) throw this.logChanged();
      for (const page of inPages(summaries)) {
        const changes = await source.readChanges(id, head, head + page.length);
        if (changes.length !== page.length) throw this.logChanged();
        const entries = page.map((summary, at) => ({ ...summary, bytes: changes[at] }));
        const after = await target.append(id, { head, access: UNFINISHED }, entries);
        if (after !== head) throw this.logChanged();
        head += page.length;
      }
    }
  }

  private logChanged(): Error {
    return new Error(`the log of workspace ${this.id} is not as it was when the copy began`);
  }
}

function* inPages(summaries: readonly EntrySummary[]): Iterable<EntrySummary[]> {
  let [page, size]: [EntrySummary[], number] = [[], 0];
  for (const summary of summaries) {
    page.push(summary);
    size += summary.size;
    if (size < BYTES_AT_ONCE) continue;
    yield page;
    [page, size] = [[], 0];
  }
  if (page.length > 0) yield page;
}

async function* verified(
  pieces: AsyncIterable<Uint8Array>,
  hash: string,
): AsyncIterable<Uint8Array> {
  const hasher = createHash("sha256");
  for await (const piece of pieces) {
    hasher.update(piece);
    yield piece;
  }
  if (hasher.digest("hex") !== hash) throw new Error("its bytes do not match its hash");
}
