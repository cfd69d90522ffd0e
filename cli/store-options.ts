import { type Command, Option } from "commander";
import { messageOf, OperatorError } from "../server/operator-error.js";
import { PostgresStore } from "../server/storage/postgres/postgres.js";
import { plainTextWarning } from "../server/storage/postgres/tls.js";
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

interface OpenOptions {
  /** Refuses a store that Regraft has never used, so that a mistyped name does not make one. */
  readonly mustExist?: boolean;
  readonly mayBeReadOnly?: boolean;
  readonly forRelay?: boolean;
  readonly warn?: (message: string) => void;
}

export async function openStore(
  { data, database }: StoreOptions,
  { warn = warnOnStderr, ...options }: OpenOptions = {},
): Promise<Store> {
  if (!database) {
    return options.mustExist
      ? SqliteStore.openExisting(data, options)
      : SqliteStore.open(data, options);
  }
  const store = await PostgresStore.open(database, options);
  const warning = plainTextWarning(database);
  if (warning) warn(warning);
  return store;
}

/** For a command that can do its job on read-only media. */
export function openStoreToRead(options: StoreOptions): Promise<Store> {
  return openStore(options, { mustExist: true, mayBeReadOnly: true });
}

function warnOnStderr(message: string): void {
  console.error(`regraft: warning: ${message}`);
}

/** Says which store the options chose, since DATABASE_URL may be set unnoticed. */
export function describeStore({ data, database }: StoreOptions): string {
  return database ? "PostgreSQL" : `the folder ${data}`;
}

/** Runs a command's work and closes the store. A store's failure is for the operator to mend. */
export async function withStore<Opened extends Store, Result>(
  opening: Promise<Opened>,
  work: (store: Opened) => Promise<Result>,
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
