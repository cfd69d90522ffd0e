/** What a typed document accepts and refuses. `tsc` checks this file; nothing runs it. */
import { expectTypeOf } from "vitest";
import { connect, type Session } from "../../../client/index.js";
import { useSnapshot } from "../../../react/index.js";
import {
  ChangeLog,
  Doc,
  type DocTransaction,
  type Frozen,
  type Id,
  idOf,
  type Json,
  ROOT,
  UndoManager,
} from "../../index.js";

interface Card {
  title: string;
  state: "open" | "done";
  note?: string;
  points: number | null;
}

interface Column {
  name: string;
  cards: Card[];
}

type Entry = { kind: "file"; size: number } | { kind: "folder"; children: Entry[] };

interface Board {
  columns: Column[];
  archive: Record<string, Card>;
  entries: Entry[];
  size: [number, number];
  extra: Json;
  created?: Date;
}

const doc = new Doc<Board>();
const columns = doc.get(doc.root, "columns");
const [column] = doc.children(columns);
const cards = doc.get(column, "cards");
const [card] = doc.children(cards);
const archive = doc.get(doc.root, "archive");
const [entry] = doc.children(doc.get(doc.root, "entries"));
const draft: Card = { title: "Tea", state: "open", points: null };

// Reads.
expectTypeOf(columns).toEqualTypeOf<Id<Column[]>>();
expectTypeOf(doc.get(cards, 0)).toEqualTypeOf<Id<Card> | undefined>();
expectTypeOf(doc.get(card, "note")).toEqualTypeOf<Id<string> | undefined>();
expectTypeOf(doc.get(archive, "any")).toEqualTypeOf<Id<Card> | undefined>();
expectTypeOf(doc.value(archive, draft.title)).toEqualTypeOf<Card | undefined>();
expectTypeOf(doc.value(card, "state")).toEqualTypeOf<"open" | "done">();
expectTypeOf(doc.value(card, "points")).toEqualTypeOf<number | null>();
expectTypeOf(doc.value(entry, "kind")).toEqualTypeOf<"file" | "folder">();
expectTypeOf(doc.value(entry, "children")).toEqualTypeOf<Entry[] | undefined>();
expectTypeOf(doc.conflicts(card, "title")).toEqualTypeOf<Id<string>[]>();
expectTypeOf(doc.children(archive)).toEqualTypeOf<Id<Card>[]>();
expectTypeOf(doc.toJSON()).toEqualTypeOf<Board>();
expectTypeOf(doc.toJSON(card)).toEqualTypeOf<Card>();
expectTypeOf(doc.snapshot().columns[0].cards).toEqualTypeOf<readonly Readonly<Card>[]>();
expectTypeOf(doc.snapshot().size).toEqualTypeOf<readonly [number, number]>();
expectTypeOf(doc.snapshot(column)).toEqualTypeOf<Frozen<Column>>();
expectTypeOf(doc.at({}).toJSON()).toEqualTypeOf<Board>();
expectTypeOf(Doc.load<Board>(doc.save()).toJSON()).toEqualTypeOf<Board>();
// @ts-expect-error A key that the shape lacks.
doc.get(card, "titel");
// @ts-expect-error A list takes an index.
doc.get(cards, "0");
// @ts-expect-error A snapshot is read-only at every depth.
doc.snapshot().columns[0].cards[0].title = "";

// A plain ID is not checked.
expectTypeOf(doc.get(ROOT, "anything")).toEqualTypeOf<Id | undefined>();
expectTypeOf(doc.value(ROOT, 0)).toEqualTypeOf<Json | undefined>();
expectTypeOf(doc.toJSON(ROOT)).toEqualTypeOf<Json>();

doc.change((tx) => {
  expectTypeOf(tx.insert(cards, 0, draft)).toEqualTypeOf<Id<Card>>();
  expectTypeOf(tx.put(column, "cards", [])).toEqualTypeOf<Id<Card[]>>();
  tx.put(card, "state", "done");
  tx.put(archive, "old", draft);
  tx.put(cards, 0, doc.snapshot(card));
  tx.put(doc.root, "extra", { any: [1, "two", null] });
  tx.put(ROOT, "anything", [{}]);
  tx.insert(ROOT, 0, "anything");
  tx.insert(columns, 0, doc.snapshot(column));
  tx.move(card, cards, 0);
  tx.move(card, archive, "old");
  tx.move(card, ROOT, "anywhere");
  tx.move(doc.trash()[0], cards, 0);
  tx.delete(card, "note");
  tx.delete(cards, 0);
  tx.delete(archive, "old");
  tx.remove(card);
  tx.splice(card, "title", 0, 0, "Green ");
  tx.splice(card, "note", 0, 0, "Green ");

  const shown = doc.snapshot().columns;
  tx.move(idOf(shown[0]), idOf(shown), 1);
  tx.move(idOf(shown[0]), columns, 1);
  tx.move(column, idOf(shown), 1);
  tx.move(idOf(shown[0].cards[0]), idOf(shown[1].cards), 0);
  tx.put(idOf(shown[0]), "name", "Soon");
  // @ts-expect-error A column is not a card.
  tx.move(idOf(shown[0]), idOf(shown[1].cards), 0);

  // @ts-expect-error Not one of the states.
  tx.put(card, "state", "late");
  // @ts-expect-error An optional key is deleted, not set to undefined.
  tx.put(card, "note", undefined);
  // @ts-expect-error A date is not JSON.
  tx.put(doc.root, "created", new Date());
  // @ts-expect-error A required key is missing.
  tx.insert(cards, 0, { title: "Tea" });
  // @ts-expect-error A key that the shape lacks.
  tx.insert(cards, 0, { ...draft, colour: "red" });
  // @ts-expect-error A map is not a list.
  tx.insert(archive, 0, draft);
  // @ts-expect-error A card is not a column.
  tx.move(card, columns, 0);
  // @ts-expect-error The key is required.
  tx.delete(card, "title");
  // @ts-expect-error It is not a string.
  tx.splice(card, "points", 0, 0, "1");

  expectTypeOf(tx).toExtend<DocTransaction>();
});

// Hooks and sessions.
expectTypeOf(useSnapshot(doc)).toEqualTypeOf<Frozen<Board>>();
expectTypeOf(useSnapshot(doc, card)).toEqualTypeOf<Frozen<Card>>();
expectTypeOf(useSnapshot(doc, doc.get(cards, 0))).toEqualTypeOf<Frozen<Card> | Frozen<Board>>();
expectTypeOf(useSnapshot(new Doc(), ROOT)).toEqualTypeOf<Frozen>();
expectTypeOf((await connect<Board>("link")).doc.toJSON()).toEqualTypeOf<Board>();
expectTypeOf((await connect("link")).doc.toJSON()).toEqualTypeOf<Json>();
export const session: Session = await connect<Board>("link");

// Whatever takes a document or an ID takes a typed one.
export const untyped: [Doc, Id] = [doc, card];
export const followers = [new UndoManager(doc), new ChangeLog(doc)];
// @ts-expect-error It has another shape.
export const mistaken: Doc<Card> = doc;
