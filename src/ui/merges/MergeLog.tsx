import type { ReactNode } from "react";
import { onDemand } from "../common/on-demand.js";

const NoticeList = onDemand(async () => (await import("./NoticeList.js")).NoticeList);

/** It is there while empty, since a screen reader announces only what is added to a region that it knows. */
export function MergeLog(): ReactNode {
  return (
    <div className="merges" role="log" aria-label="Merges">
      <NoticeList />
    </div>
  );
}
