/** Sentences on what each device did, and on the outcome of a merge. */
import type { Id } from "../../crdt/index.js";
import { intoItself } from "../../workspace/commands.js";
import { activityOf } from "../../workspace/history/edit-summaries.js";
import { authorName, ChangeDescriber } from "../../workspace/history/change-describer.js";
import { runToEnd } from "../../workspace/history/pausable.js";
import { type Notice, Notices } from "../../workspace/merges/notices.js";
import { plural } from "../../store/shell/feedback.js";
import { inside } from "./opset.js";

/** The last of the `unsent` changes that a device has made since the link was cut. */
export function describeUnsent(describer: ChangeDescriber, unsent: number): string {
  // Nothing arrives while the link is cut, so the last in the log is the device's own.
  const { who, did } = activityOf(describer, describer.log.length - 1);
  return `${who} ${did}${unsent > 1 ? `, after ${plural(unsent - 1, "other change")}` : ""}.`;
}

/**
 * What came of the changes numbered `from` and up, which have just crossed. `authors` are the IDs of
 * all who made them.
 */
export function describeMerge(
  describer: ChangeDescriber,
  from: number,
  authors: readonly string[],
): string {
  const { workspace, log } = describer;
  const overruled = authors
    .flatMap((author) => runToEnd(new Notices(new ChangeDescriber(workspace, author)).find()))
    .filter(({ edit }) => log.changeOf(edit) >= from);
  if (overruled.length === 0) {
    return `Nothing was overruled: ${plural(log.length - from, "change")} crossed, and took effect.`;
  }
  const others = overruled.length - 1;
  const more = others > 0 ? ` The merge overruled ${plural(others, "other edit")} too.` : "";
  return tellOverruling(describer, overruled[0]) + more;
}

function tellOverruling(describer: ChangeDescriber, notice: Notice): string {
  const { doc, workspace } = describer;
  const { edit, element, by } = notice;
  const who = (op: Id): string => authorName(describer.metadataOf(op));
  const [loser, winner] = [who(edit), by ? who(by) : "the other device"];
  const it = describer.name(element);
  const current = describer.currentOf(element);
  const now = doc.isInTrash(element) ? "in the trash" : inside(describer, current);

  switch (notice.kind) {
    case "cycle": {
      const place = describer.place(describer.placement(edit));
      const isItem = describer.partOf(current).role === "item";
      const rule = intoItself(isItem ? workspace.kindOf(element) : "value");
      const cause = by ? `, because ${winner}’s comes first by ID` : "";
      return `${loser}’s move of ${it} into ${place} was rejected${cause}. ${rule}`;
    }
    case "moved":
      return `${winner}’s move has the greater ID, so ${loser}’s lost. There is one ${it}, ${now}.`;
    case "survived":
      return by && current.action === "move"
        ? `A move beats a delete: ${loser} deleted ${it} from a place that it had left, so it is still ${now}.`
        : `${loser} deleted ${it}, but the merge left it ${now}.`;
    case "stranded":
    case "deleted":
      return `${loser}’s work on ${it} is in the trash, because ${describer.name(notice.deleted)} was deleted meanwhile. It can be restored.`;
    case "hidden":
      return `Both edited ${it}. ${winner}’s edit has the greater ID, so it shows, and ${loser}’s is kept behind it.`;
    case "overwritten":
      return `${winner} replaced the text of ${it} while ${loser} typed in it, so ${loser}’s is in the trash.`;
    case "doubled":
      return `${loser} changed a value while ${winner} moved it, so the old one and the new one both show.`;
  }
}
