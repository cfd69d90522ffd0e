import type { ReactNode } from "react";
import type { Query } from "../../workspace/views/matching.js";

/** A letter of a right-to-left script, or a control that can turn text that way. */
const MAY_REORDER =
  /[\p{sc=Hebr}\p{sc=Arab}\p{sc=Syrc}\p{sc=Thaa}\p{sc=Nkoo}\p{sc=Adlm}\p{Bidi_C}]/u;
/** It has a Latin letter, unlike the end of "1.5". */
const EXTENSION = /\.\d?[a-z][a-z\d]{0,8}$/i;

/**
 * A name on one line, with the parts that match a search marked. A right-to-left name is isolated
 * from its extension, which stays on the right as every other file's does.
 */
export function Name({ name, query }: { name: string; query?: Query }): ReactNode {
  const marked = (text: string): ReactNode =>
    query?.split(text).map((run, at) => (at % 2 ? <mark key={at}>{run}</mark> : run)) ?? text;
  const dot = MAY_REORDER.test(name) ? name.search(EXTENSION) : -1;
  return dot > 0 ? (
    <bdi className="name with-extension" dir="ltr" title={name} translate="no">
      <bdi className="name">{marked(name.slice(0, dot))}</bdi>
      <span>{marked(name.slice(dot))}</span>
    </bdi>
  ) : (
    <bdi className="name" title={name} translate="no">
      {marked(name)}
    </bdi>
  );
}
