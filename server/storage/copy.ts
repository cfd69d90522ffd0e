/** Copies workspaces from one store to another: a backup, a restore and a move are all this. */
import type { Access } from "../access.js";
import { messageOf } from "../operator-error.js";
import { DamagedFileError } from "./damage.js";
import type { EntrySummary, Inventory, Store, WorkspaceRecord } from "./store.js";
import { readChecked, type StoredFile } from "./verified-files.js";

const SUMMARIES_AT_ONCE = 10_000;
const BYTES_AT_ONCE = 4 << 20;

/** A workspace has no keys until it is whole, so nobody can open it and a rerun starts it over. */
const UNFINISHED: Access = { grants: [], salts: { edit: "", view: "" } };

export interface CopyReport {
  readonly copied: WorkspaceRecord[];
  /** Those that the target had already, and that were left as they are there. */
  readonly present: WorkspaceRecord[];
  /** The files that were left out, because the source's bytes are wrong or gone. */
  readonly damaged: DamagedFile[];
}

export interface DamagedFile extends StoredFile {
  readonly kind: DamagedFileError["kind"];
}

/** Relays may be writing to `source`. Each workspace is copied as it was at one instant. */
export async function copyStore(source: Store, target: Store): Promise<CopyReport> {
  const report: CopyReport = { copied: [], present: [], damaged: [] };
  for (const { id, created } of await source.listWorkspaces()) {
    const existing = await target.getWorkspace(id);
    if (existing && existing.access.grants.length > 0) {
      report.present.push(existing);
      continue;
    }
    if (existing) await target.deleteWorkspace(id);
    await target.createWorkspace(id, UNFINISHED, created);
    const copy = new WorkspaceCopy(source, target, id);
    const copied = await copy.run();
    if (copied) {
      report.copied.push(copied);
      for (const file of copy.damaged) report.damaged.push(file);
    } else await target.deleteWorkspace(id);
  }
  return report;
}

class WorkspaceCopy {
  damaged: DamagedFile[] = [];
  private readonly copiedFiles = new Set<string>();

  constructor(
    private readonly source: Store,
    private readonly target: Store,
    private readonly id: string,
  ) {}

  /** Returns the copy's record, or undefined if the workspace is deleted meanwhile. */
  async run(): Promise<WorkspaceRecord | undefined> {
    const { source, target, id } = this;
    for (;;) {
      const inventory = await source.getInventory(id);
      if (!inventory) return undefined;
      // A log only grows, but a file can be deleted. Then the copy moves on to a later instant.
      if (!(await this.copyFiles(inventory))) continue;
      try {
        await this.copyLog(inventory.workspace.head);
      } catch (error) {
        if (await source.getWorkspace(id)) throw error;
        return undefined;
      }
      await target.updateAccess(id, () => inventory.workspace.access);
      return target.getWorkspace(id);
    }
  }

  /** False if one of them has been deleted. */
  private async copyFiles({ files: unmarked }: Inventory): Promise<boolean> {
    const { source, target, id, copiedFiles } = this;
    // Marked files are tried too, so that they are reported, or copied if they are right again.
    const files = new Map([...unmarked, ...(await source.damagedFiles(id))]);
    for (const hash of copiedFiles) {
      if (files.has(hash)) continue;
      await target.deleteFile(id, hash, 0);
      copiedFiles.delete(hash);
    }
    this.damaged = [];
    for (const [hash, size] of files) {
      if (copiedFiles.has(hash)) continue;
      const file = { workspace: id, hash, size };
      try {
        await target.putFile(id, hash, readChecked(source, file), Infinity);
        copiedFiles.add(hash);
      } catch (error) {
        if (!(error instanceof DamagedFileError)) {
          throw new Error(`file ${hash} of workspace ${id}: ${messageOf(error)}`, { cause: error });
        }
        if (!(await this.sourceHas(hash))) return false;
        this.damaged.push({ ...file, kind: error.kind });
      }
    }
    return true;
  }

  private async sourceHas(hash: string): Promise<boolean> {
    const { source, id } = this;
    return (
      (await source.fileSizes(id, [hash])).has(hash) || (await source.damagedFiles(id)).has(hash)
    );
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
