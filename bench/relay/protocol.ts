import type { WebSocket } from "ws";

/** One client's document, which sees nobody else's edits. */
export interface Author {
  readonly id: string;
  /** Renames the client's own item, and returns the WebSocket message that says so. */
  edit(name: string): Uint8Array;
}

/** As much of a server's protocol as it takes to write edits and to see them arrive. */
export interface Protocol {
  /** Returns what `join` and `newAuthor` need to name it. */
  newWorkspace(url: string): Promise<string>;
  newAuthor(workspace: string): Author;
  /** Resolves once it has caught up. `onEdits` is called when a message of edits is wholly in. */
  join(workspace: string, onEdits: (message: Buffer) => void): Promise<WebSocket>;
  /** For each author in such a message, how many of its edits have now come. */
  reach(message: Buffer): [author: string, count: number][];
}
