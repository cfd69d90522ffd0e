import type { ReactNode } from "react";
import type { Query } from "../../workspace/views/matching.js";

/** A name on one line, with the parts that match a search marked. */
export function Highlighted({ name, query }: { name: string; query?: Query }): ReactNode {
  return (
    <bdi className="name" title={name}>
      {query?.split(name).map((run, at) => (at % 2 ? <mark key={at}>{run}</mark> : run)) ?? name}
    </bdi>
  );
}
