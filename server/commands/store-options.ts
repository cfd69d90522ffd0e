import type { Command } from "commander";
import { SqliteStore } from "../storage/sqlite.js";
import type { Store } from "../storage/store.js";

export interface StoreOptions {
  readonly data: string;
}

export function withStoreOptions(command: Command): Command {
  return command.option("--data <dir>", "the folder for the database and files", "regraft-data");
}

export function openStore({ data }: StoreOptions): Promise<Store> {
  return SqliteStore.open(data);
}
