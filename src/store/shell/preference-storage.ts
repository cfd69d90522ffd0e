/** The little that a browser remembers outside its workspaces. All of it can be done without. */
import * as v from "valibot";

/** The number is the version of all that is stored under it. */
const PREFIX = "regraft.1.";

export interface PreferenceStorage {
  /** Undefined if there is nothing of that shape. */
  read<Value>(name: string, schema: v.GenericSchema<unknown, Value>): Value | undefined;
  /** Undefined forgets it. */
  write(name: string, value: unknown): void;
}

export const browserPreferences: PreferenceStorage = {
  read(name, schema) {
    try {
      return v.parse(schema, JSON.parse(localStorage.getItem(PREFIX + name) ?? ""));
    } catch {
      return undefined;
    }
  },
  write(name, value) {
    try {
      if (value === undefined) localStorage.removeItem(PREFIX + name);
      else localStorage.setItem(PREFIX + name, JSON.stringify(value));
    } catch {
      // Storage is full or blocked.
    }
  },
};

/** For an app that is to leave nothing behind. */
export const noPreferences: PreferenceStorage = { read: () => undefined, write: () => undefined };

/** The preferences that are about one workspace. */
export function preferencesOf(
  workspace: string,
  preferences: PreferenceStorage,
): PreferenceStorage {
  return {
    read: (name, schema) => preferences.read(`${name}.${workspace}`, schema),
    write: (name, value) => preferences.write(`${name}.${workspace}`, value),
  };
}
