import { KeyedQueue } from "../keyed-queue.js";
import { toRecord, type WorkspaceRow } from "../rows.js";
import type { WorkspaceRecord } from "../store.js";
import { type Database, isLockTimeout, type Query } from "./database.js";

/**
 * Transactions that hold a workspace's row lock. Those of one workspace queue in the relay and not
 * in the database, so that a row which stays locked takes one connection and not the whole pool.
 */
export class WorkspaceLock {
  private readonly queue = new KeyedQueue();
  /** By workspace, the transactions that are queued. */
  private readonly waiting = new Map<string, Set<{ failure?: Error }>>();

  constructor(private readonly db: Database) {}

  run<Result>(
    id: string,
    work: (query: Query, workspace: WorkspaceRecord | undefined) => Promise<Result>,
  ): Promise<Result> {
    const waiters = this.waiting.get(id) ?? new Set();
    const waiter: { failure?: Error } = {};
    this.waiting.set(id, waiters.add(waiter));
    return this.queue.run(id, async () => {
      try {
        if (waiter.failure) throw waiter.failure;
        return await this.db.transaction(async (query) => {
          const select = "SELECT * FROM regraft.workspaces WHERE id = $1 FOR NO KEY UPDATE";
          return work(query, (await query<WorkspaceRow>(select, [id])).map(toRecord).at(0));
        });
      } catch (error) {
        // Those behind it fail too, or each would add its own timeout to the wait of the next.
        if (!waiter.failure && isLockTimeout(error))
          for (const each of waiters) each.failure = error;
        throw error;
      } finally {
        waiters.delete(waiter);
        if (waiters.size === 0) this.waiting.delete(id);
      }
    });
  }
}
