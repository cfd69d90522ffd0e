import { useEffect, useMemo, useState } from "react";
import type { Draft } from "../../store/files/drafts.js";
import { contestOf } from "../../store/files/file-conflicts.js";
import { arrivalFor, mergeDraft } from "../../store/files/text-editing.js";
import type { FileContent } from "../../workspace/item.js";
import { useApp, useAppState, useDocumentVersion } from "../common/context.js";
import { useText } from "./useText.js";

/** Long texts are merged and compared when typing pauses, and not at each key. */
const PAUSE_MS = 400;

export interface Arrival {
  readonly content: FileContent;
  /** Whether its changes fit with the draft's. That is "unknown" while it is on its way. */
  readonly fit: "unknown" | "merges" | "collides";
  /** The draft's text as of the last pause. */
  readonly mine: string;
}

/** The version that a file has been given since its draft was opened, if any. */
export function useArrival(draft: Draft): Arrival | undefined {
  useDocumentVersion();
  const { workspace } = useApp();
  const content = arrivalFor(workspace, draft);
  const contest = useAppState((state) => contestOf(state, workspace.doc, draft.file));
  const read = useText(contest ? undefined : content);
  const theirs = read.type === "ready" ? read.text : undefined;
  const { saved, text } = useAtLastPause(draft, theirs);
  const merges = useMemo(
    () => theirs !== undefined && mergeDraft({ saved, text }, theirs) !== undefined,
    [saved, text, theirs],
  );
  const isUnknown = contest
    ? contest === "merging"
    : read.type === "loading" || read.type === "waiting";
  return (
    content && { content, mine: text, fit: isUnknown ? "unknown" : merges ? "merges" : "collides" }
  );
}

/** The draft as it was when typing last paused, or when `theirs` last changed. */
function useAtLastPause(draft: Draft, theirs: string | undefined): Draft {
  const [last, setLast] = useState({ draft, theirs });
  if (last.theirs !== theirs) setLast({ draft, theirs });
  useEffect(() => {
    const timer = setTimeout(() => setLast({ draft, theirs }), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft, theirs]);
  return last.theirs === theirs ? last.draft : draft;
}
