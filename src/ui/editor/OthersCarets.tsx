import { type ReactNode, useLayoutEffect, useRef } from "react";
import type { Person } from "../../store/shell/people.js";
import type { Id } from "../../workspace/item.js";
import type { TextKey } from "../../workspace/text/text-buffer.js";
import { useApp, useAppState, useItem } from "../common/context.js";
import { caretBox } from "./text-geometry.js";

interface OthersCaretsProps {
  readonly item: Id;
  readonly textKey: TextKey;
  /** The text, if the user is typing in it too. */
  readonly shown: string | undefined;
}

/** Where others are typing in one text. It goes inside the element around that. */
export function OthersCarets({ item, textKey, shown }: OthersCaretsProps): ReactNode {
  const { workspace, editor } = useApp();
  const people = useAppState((state) => state.people);
  useItem(item);
  return people.flatMap((person) =>
    (person.hasLeft ? [] : person.carets).map((position, tab) => {
      const at = workspace.doc.resolveText(position);
      if (!at || at.element !== workspace.doc.get(item, textKey)) return null;
      const offset = shown === undefined ? at.offset : editor.shownOffset(at.offset);
      return <Flag key={`${person.id} ${tab}`} person={person} offset={offset} />;
    }),
  );
}

function Flag({ person, offset }: { person: Person; offset: number }): ReactNode {
  const flag = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    const [element, text] = [flag.current, flag.current?.parentElement];
    if (!element || !text) return undefined;
    const place = (): void => {
      const [{ x, top }, around] = [caretBox(text, offset), text.getBoundingClientRect()];
      element.style.translate = `${x - around.left}px ${top - around.top}px`;
      // Only the first lines of a note show.
      element.hidden = top >= around.bottom;
    };
    place();
    const observer = new ResizeObserver(place);
    observer.observe(text);
    return () => observer.disconnect();
  });
  return (
    <span
      ref={flag}
      className="others-caret"
      aria-hidden
      data-colour={person.colour}
      data-name={person.name}
    />
  );
}
