import { type DBSchema, type IDBPDatabase, openDB, type StoreNames } from "idb";
import { Refusal } from "../../../protocol/refusal.js";

/** One IndexedDB database. It is opened when it is first needed, and again after it was lost. */
export class Database<Schema extends DBSchema> {
  private opening: Promise<IDBPDatabase<Schema>> | undefined;

  constructor(
    private readonly name: string,
    private readonly version: number,
    private readonly stores: readonly StoreNames<Schema>[],
    private readonly onLoss: () => void,
  ) {}

  open(): Promise<IDBPDatabase<Schema>> {
    const lose = (): void => {
      this.close();
      this.onLoss();
    };
    return (this.opening ??= openDB<Schema>(this.name, this.version, {
      upgrade: (database) => {
        for (const name of this.stores) database.createObjectStore(name);
      },
      // Another tab is deleting or upgrading the database, and waits for us to let go.
      blocking: lose,
      terminated: lose,
    }).catch((error: unknown) => {
      this.opening = undefined;
      if (!(error instanceof DOMException && error.name === "VersionError")) throw error;
      throw new Refusal(
        "wrong-protocol",
        "A newer version of Regraft has stored data in this browser. Reload to get that version.",
      );
    }));
  }

  close(): void {
    this.opening?.then((database) => database.close()).catch(() => undefined);
    this.opening = undefined;
  }
}

/** Every key that starts with the workspace: an array sorts after any number or string. */
export function keysOf(workspace: string): IDBKeyRange {
  return IDBKeyRange.bound([workspace], [workspace, []]);
}

/** Runs a transaction's requests. If any fails, or `work` throws, none of them counts. */
export async function commit<Result>(
  tx: { done: Promise<void>; abort(): void },
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    const [, result] = await Promise.all([tx.done, Promise.resolve().then(work)]);
    return result;
  } catch (error) {
    try {
      tx.abort();
    } catch {
      // The browser has aborted it already.
    }
    throw error;
  }
}
