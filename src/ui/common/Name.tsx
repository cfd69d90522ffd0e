import type { ReactNode } from "react";
import { splitRightToLeft } from "../../workspace/quoting.js";
import type { Query } from "../../workspace/views/matching.js";

/**
 * A name on one line, with the parts that match a search marked. A right-to-left name is isolated
 * from its extension.
 */
export function Name({ name, query }: { name: string; query?: Query }): ReactNode {
  const marked = (text: string): ReactNode =>
    query?.split(text).map((run, at) => (at % 2 ? <mark key={at}>{run}</mark> : run)) ?? text;
  const parts = splitRightToLeft(name);
  return parts?.extension ? (
    <bdi className="name with-extension" dir="ltr" title={name} translate="no">
      <bdi className="name">{marked(parts.stem)}</bdi>
      <span>{marked(parts.extension)}</span>
    </bdi>
  ) : (
    <bdi className="name" title={name} translate="no">
      {marked(name)}
    </bdi>
  );
}
