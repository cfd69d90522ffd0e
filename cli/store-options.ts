import { type Command, Option } from "commander";
import { messageOf, OperatorError } from "../server/operator-error.js";
import { PostgresStore } from "../server/storage/postgres/postgres.js";
import { SqliteStore } from "../server/storage/sqlite.js";
import type { Store } from "../server/storage/store.js";

export interface StoreOptions {
  readonly data: string;
  readonly database?: string;
}

export function withStoreOptions(command: Command): Command {
  return command
    .option("--data <dir>", "the folder for the database and files", "regraft-data")
    .addOption(
      new Option("--database <url>", "keep everything in PostgreSQL, and not in a folder").env(
        "DATABASE_URL",
      ),
    );
}

export function openStore({ data, database }: StoreOptions): Promise<Store> {
  return database ? PostgresStore.open(database) : SqliteStore.open(data);
}

export function openExistingStore({ data, database }: StoreOptions): Promise<Store> {
  return database
    ? PostgresStore.open(database, { mustExist: true })
    : SqliteStore.openExisting(data);
}

/** Says which store the options chose, since the environment can choose unseen. */
export function describeStore({ data, database }: StoreOptions): string {
  return database ? "PostgreSQL" : `the folder ${data}`;
}

/** Runs a command's work and closes the store. A store's failure is for the operator to mend. */
export async function withStore<Result>(
  opening: Promise<Store>,
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  const store = await opening;
  try {
    return await work(store);
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(`Could not finish: ${messageOf(error)}`);
  } finally {
    await store.close();
  }
}
