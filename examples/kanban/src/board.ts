import { connect, createWorkspace } from "regraft/client";
import { Doc } from "regraft/crdt";

export type Card = { title: string };
export type Column = { name: string; cards: Card[] };
export type Board = { columns: Column[] };

/** Opens the board whose link follows the `#` in the address, or else makes a new one. */
export async function openBoard(): Promise<Doc<Board>> {
  const relay = new URLSearchParams(location.search).get("relay") ?? "http://127.0.0.1:8080";
  if (!location.hash) location.replace(`#${await createWorkspace(relay)}`);
  const { doc } = await connect<Board>(location.hash.slice(1));
  if (!doc.keys(doc.root).includes("columns")) doc.apply(firstChange());
  return doc;
}

/** Everyone writes this very same change, so two who start a board at once get one set of columns. */
function firstChange(): Uint8Array {
  // Other columns would need another actor.
  const doc = new Doc<Board>({ actor: "kanban-1" });
  const columns = ["To do", "Doing", "Done"].map((name) => ({ name, cards: [] }));
  doc.change((tx) => tx.put(doc.root, "columns", columns));
  return doc.save();
}
