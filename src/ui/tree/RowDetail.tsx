import { Clock, CloudUpload } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "../../store/feedback.js";
import type { Side } from "../../store/state.js";
import { formatSize } from "../../store/sync-words.js";
import type { Item } from "../../workspace/item.js";
import { useAppState } from "../common/context.js";

/** What a row says after its name: where its bytes are, and in the pane how large it is. */
export function RowDetail({ item, side }: { item: Item; side: Side }): ReactNode {
  const { id, kind, content } = item;
  const availability = useAppState(
    (_, { transfers }) => content && transfers.availability(content),
  );
  const size = useAppState((_, { workspace }) => {
    if (side === "explorer" || kind === "task") return undefined;
    if (content) return formatSize(content.size);
    return item.childList && plural(workspace.childCount(id), kind === "list" ? "task" : "item");
  });

  return (
    <span className="detail">
      {availability === "waiting" && (
        <span title="Waiting for its contents from the person who added it">
          <Clock aria-hidden /> waiting
        </span>
      )}
      {availability === "unsent" && (
        <span title="Its contents are not on the relay yet">
          <CloudUpload aria-hidden />
        </span>
      )}
      {size}
    </span>
  );
}
