import { shallow } from "zustand/vanilla/shallow";
import { ROOT, type Workspace } from "../workspace/workspace.js";
import type { Editor } from "./editing/editor.js";
import type { TypingState } from "./editing/typing.js";
import type { AppSession, SessionState } from "./session.js";
import type { FeedbackState } from "./shell/feedback.js";
import type { SliceStore } from "./slice.js";
import type { DragState } from "./tree/dragging.js";
import type { ClipboardState } from "./tree/moving.js";
import type { Rows } from "./tree/rows.js";
import type { Searching, SearchState } from "./tree/searching.js";
import type { Selecting } from "./tree/selecting.js";
import { SIDES } from "./tree/side.js";

const FRAME_MS = 16;

/** The state that holds IDs for the length of one gesture. */
type Gestures = TypingState & SearchState & ClipboardState & DragState & FeedbackState;

/** Brings the session's status, and every change to the document, to the store and its slices. */
export function followSession(
  store: SliceStore<SessionState & Gestures>,
  workspace: Workspace,
  session: AppSession,
  rows: Rows,
  selecting: Selecting,
  editor: Editor,
  searching: Searching,
): void {
  let frame: ReturnType<typeof setTimeout> | undefined;
  const showVersion = (): void => {
    clearTimeout(frame);
    frame = undefined;
    store.setState({ version: workspace.doc.version() });
  };

  /** The history has been swapped for another, in which the IDs that are held here may mean nothing. */
  const reset = (): void => {
    const { root } = rows.on("pane");
    editor.abandon();
    rows.reset(workspace.doc.has(root) ? root : ROOT);
    for (const side of SIDES) selecting.select(side, []);
    store.setState({ entry: undefined, search: undefined, clipboard: undefined });
    store.setState({ drag: undefined, question: undefined });
  };

  workspace.subscribe((changed, { local, objects }) => {
    if (changed === "all") reset();
    else {
      rows.invalidate(changed, objects);
      editor.follow(local ? [] : [...changed].filter((id) => objects.has(id)));
    }
    if (local) showVersion();
    else {
      selecting.keepInView();
      // Others' changes can come far faster than frames do, and each would cost a redraw.
      frame ??= setTimeout(showVersion, FRAME_MS);
    }
    const { entry } = store.getState();
    selecting.prune(entry && { side: entry.side, id: entry.field.row() });
    searching.refresh();
  });

  session.subscribe(() => {
    const { status } = session;
    if (!shallow(status, store.getState().status)) store.setState({ status });
  });
}
