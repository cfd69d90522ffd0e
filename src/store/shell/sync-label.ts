import { formatSize } from "../../protocol/sizes.js";
import { SetupProblem } from "../../sync/transport/network.js";
import type { EditorState } from "../editing/editor.js";
import { type KeptTextsState, undecidedTexts } from "../editing/kept-texts.js";
import type { TypingState } from "../editing/typing.js";
import { type DraftsState, textSafety } from "../files/drafts.js";
import type { AppStatus, SessionState } from "../session.js";
import type { RowsState } from "../tree/rows.js";
import { plural } from "./feedback.js";

export { formatSize };

export interface SyncLabel {
  readonly tone: "saved" | "draft" | "busy" | "away" | "danger";
  /** A few words, always on show. */
  readonly label: string;
  /** Set when the user has to know more, or do something. */
  readonly warning?: string;
}

/** The sync state, counting text that is on screen and not in the document. */
export function describeWork(
  state: SessionState & RowsState & EditorState & TypingState & KeptTextsState & DraftsState,
): SyncLabel {
  const { status, caret, entry, kept, outlines } = state;
  const fileText = textSafety(state);
  const words = describeSync(status);
  if (words.tone === "danger" || status.peer !== undefined) return words;
  if (!kept.areStored || fileText === "unsafe")
    return { tone: "danger", label: "Not safe · text only in this tab" };
  if (caret?.isBusy && words.tone === "away") return { ...words, label: "Offline · keeping…" };
  if (caret?.isBusy) return { tone: "busy", label: "Saving…" };
  if (words.tone !== "saved") return words;
  if (entry?.text !== entry?.original) return { tone: "draft", label: "Editing · Enter saves" };
  if (undecidedTexts(state).length > 0) return { tone: "away", label: "Text kept on this device" };
  const hasDraft = fileText !== "saved" || kept.texts[outlines.pane.root] !== undefined;
  return hasDraft ? { tone: "draft", label: "Draft kept on this device" } : words;
}

/** The sync state in plain words. "Saved" appears only when the relay has committed everything. */
export function describeSync(status: AppStatus): SyncLabel {
  const words = describeSending(status);
  if (!status.lostFiles?.length || words.tone === "danger") return words;
  const lost = `${plural(status.lostFiles.length, "file")} lost`;
  const label = words.tone === "saved" ? lost : `${lost} · ${words.label}`;
  return { ...words, tone: "danger", label };
}

/** What is wrong with the way the relay or its proxy is set up, with the remedy. */
export function setupProblemOf({ connection }: AppStatus): string | undefined {
  const reason = connection.type === "offline" && connection.reason;
  return reason instanceof SetupProblem ? reason.message : undefined;
}

function describeSending(status: AppStatus): SyncLabel {
  const { connection, safety, refusal } = status;
  const waiting = [
    ...(status.unsentChanges > 0 ? [plural(status.unsentChanges, "change")] : []),
    ...(status.unsentFiles > 0 ? [plural(status.unsentFiles, "file")] : []),
  ].join(" and ");
  const where = safety === "kept" ? "kept on this device" : "waiting";
  const unsent = waiting ? `${waiting} ${where}` : "nothing waiting";
  if (status.peer !== undefined) {
    if (!status.isCaughtUp) return { tone: "away", label: `Link cut · ${unsent}` };
    return { tone: "saved", label: `In step with ${status.peer}` };
  }

  const setupProblem = setupProblemOf(status);
  // While the relay is answering, a device that keeps nothing is a matter of moments.
  const isStuck = refusal !== undefined || connection.type !== "online" || status.unsentFiles > 0;
  if (safety === "unsafe" && isStuck) {
    const causes = [status.deviceProblem, refusal?.message, setupProblem].filter(Boolean).join(" ");
    const warning = `${causes} Keep this tab open until your work is on the relay, or take an archive.`;
    return { tone: "danger", label: `Not safe · ${waiting} only in this tab`, warning };
  }
  if (refusal) {
    const remedy =
      refusal.code === "no-access" ? ", and will be sent once you open a new link" : "";
    const kept = waiting ? ` Your unsent work is on this device${remedy}.` : "";
    const label = `${refusal.code === "no-access" ? "No access" : "Refused"} · ${unsent}`;
    return { tone: "danger", label, warning: refusal.message + kept };
  }
  if (connection.type === "offline")
    return { tone: "away", label: `Offline · ${unsent}`, warning: setupProblem };
  if (!status.isCaughtUp) {
    return { tone: "busy", label: waiting ? `Connecting · ${unsent}` : "Connecting…" };
  }
  if (safety === "saved") return { tone: "saved", label: "Saved" };
  if (safety === "unsafe") return { tone: "danger", label: `Not safe yet · ${unsent}` };
  const bytes = status.unsentFiles > 0 ? ` (${formatSize(status.unsentBytes)})` : "";
  return { tone: "busy", label: `Saving · ${waiting}${bytes} ${where}` };
}
