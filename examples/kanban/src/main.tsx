import { type PointerEvent, useState } from "react";
import { createRoot } from "react-dom/client";
import { type Doc, type Id, idOf } from "regraft/crdt";
import { useSnapshot } from "regraft/react";
import { type Board, type Card, openBoard } from "./board";

function Kanban({ doc }: { doc: Doc<Board> }) {
  const { columns } = useSnapshot(doc);
  const [held, setHeld] = useState<Id<Card>>();

  function pickUp(event: PointerEvent, card: Id<Card>) {
    if (event.button !== 0 || event.target !== event.currentTarget) return;
    // A finger's events would otherwise all go to this card.
    event.currentTarget.releasePointerCapture(event.pointerId);
    setHeld(card);
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => setHeld(undefined), { once: true });
  }

  /** Moves the held card to the gap before index `gap`. It keeps its ID, and so others' edits. */
  function drop(event: PointerEvent, cards: readonly Card[], gap: number) {
    if (!held || event.defaultPrevented) return;
    event.preventDefault();
    const from = cards.map(idOf).indexOf(held);
    const to = from >= 0 && from < gap ? gap - 1 : gap;
    if (to !== from) doc.change((tx) => tx.move(held, idOf(cards), to));
  }

  function add(cards: readonly Card[], form: FormData) {
    const title = String(form.get("title"));
    doc.change((tx) => tx.insert(idOf(cards), cards.length, { title }));
  }

  return columns.map(({ name, cards }) => (
    <section key={idOf(cards)} onPointerUp={(event) => drop(event, cards, cards.length)}>
      <h2>{name}</h2>
      {cards.map((card, index) => (
        <article
          key={idOf(card)}
          className={idOf(card) === held ? "held" : undefined}
          onPointerDown={(event) => pickUp(event, idOf(card))}
          onPointerUp={(event) => drop(event, cards, index)}
        >
          {card.title}
          <button onClick={() => doc.change((tx) => tx.remove(idOf(card)))}>Delete</button>
        </article>
      ))}
      <form action={(form) => add(cards, form)}>
        <input name="title" placeholder="Add a card" aria-label={`Add to ${name}`} required />
      </form>
    </section>
  ));
}

const root = createRoot(document.body.appendChild(document.createElement("main")));
openBoard().then(
  (doc) => root.render(<Kanban doc={doc} />),
  (error: Error) => root.render(<p role="alert">{error.message}</p>),
);
