import type { Library } from "./library.js";

/** Each is imported on demand, so that a process holds only the library that it measures. */
export const LIBRARIES = {
  Regraft: () => import("./regraft.js"),
  Loro: () => import("./loro.js"),
  Yjs: () => import("./yjs.js"),
  Automerge: () => import("./automerge.js"),
  "json-joy": () => import("./json-joy.js"),
} satisfies Record<string, () => Promise<Library>>;

export type LibraryName = keyof typeof LIBRARIES;

export const WITH_TEXT = ["Regraft", "Loro", "Yjs", "json-joy"] as const;

/** The libraries that have a move. The others fake one, and a merge can loop or duplicate it. */
export const WITH_MOVES: readonly LibraryName[] = ["Regraft", "Loro"];
