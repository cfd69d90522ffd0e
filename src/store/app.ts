import { createStore } from "zustand/vanilla";
import type { WorkspaceClient } from "../client/workspace-client.js";
import type { Keyring } from "../sync/storage/browser/keyring.js";
import { Progress } from "../workspace/tasks/progress.js";
import { Namesakes } from "../workspace/views/namesakes.js";
import { detailsTyped } from "./editing/details-typed.js";
import { Editor, type EditorState, type FindDetails } from "./editing/editor.js";
import { Items } from "./editing/items.js";
import { KeptTexts, type KeptTextsState } from "./editing/kept-texts.js";
import { Outliner } from "./editing/outliner.js";
import { Trash } from "./editing/trash.js";
import { Typing, type TypingState } from "./editing/typing.js";
import { Undoing } from "./editing/undoing.js";
import { Values } from "./editing/values.js";
import { Drafts, type DraftsState } from "./files/drafts.js";
import type { FileConflictsState } from "./files/file-conflicts.js";
import { Transfers } from "./files/transfers.js";
import { Uploads, type UploadsState } from "./files/uploads.js";
import { followSession } from "./follow-session.js";
import type { HistoryState } from "./history/history.js";
import type { MergesState } from "./history/merges.js";
import type { AppSession, SessionState } from "./session.js";
import type { Author } from "./shell/author.js";
import { Closing } from "./shell/closing.js";
import { Feedback, type FeedbackState } from "./shell/feedback.js";
import { LastChanges } from "./shell/last-changes.js";
import { People, type PeopleState } from "./shell/people.js";
import type { PreferenceStorage } from "./shell/preference-storage.js";
import { Sharing, type SharingState } from "./shell/sharing.js";
import { Dragging, type DragState } from "./tree/dragging.js";
import { type ClipboardState, Moving } from "./tree/moving.js";
import { Navigation, type NavigationState } from "./tree/navigation.js";
import { Rows, type RowsState } from "./tree/rows.js";
import { Searching, type SearchState } from "./tree/searching.js";
import { Selecting, type SelectionState } from "./tree/selecting.js";

export type AppState = SessionState &
  FeedbackState &
  RowsState &
  SelectionState &
  PeopleState &
  KeptTextsState &
  EditorState &
  TypingState &
  NavigationState &
  SearchState &
  ClipboardState &
  DragState &
  DraftsState &
  FileConflictsState &
  UploadsState &
  SharingState &
  HistoryState &
  MergesState;

export type App<Session extends AppSession = AppSession> = ReturnType<typeof createApp<Session>>;

export interface AppOptions {
  readonly keyring: Pick<Keyring, "add">;
  /** The one whose signature the session was opened with. */
  readonly author: Author;
  /** For this workspace alone. */
  readonly preferences: PreferenceStorage;
}

/**
 * One open workspace: its store, and the slices that act on it. Each slice is given only slices that
 * are made before it. Nothing here is global, so a page can hold several.
 */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- it defines `App`
export function createApp<Session extends AppSession>(
  client: WorkspaceClient<Session>,
  options: AppOptions,
) {
  const { session, tree: workspace } = client;
  const { keyring, author, preferences } = options;
  const lastChanges = new LastChanges(session, preferences);
  const [progress, namesakes] = [new Progress(workspace), new Namesakes(workspace)];
  // The cast holds once the slices are made, since each sets its own initial state.
  const store = createStore(
    () => ({ status: session.status, version: session.doc.version() }) as AppState,
  );
  const findDetails: FindDetails = (text, caret) => detailsTyped({ store, workspace }, text, caret);

  const feedback = new Feedback(store);
  const core = [store, workspace, feedback] as const;
  const rows = new Rows(store, workspace, preferences);
  const selecting = new Selecting(store, rows);
  const keptTexts = new KeptTexts(...core, preferences);
  const editor = new Editor(...core, rows, selecting, keptTexts, findDetails);
  const typing = new Typing(store, feedback, selecting, editor);
  const navigation = new Navigation(store, workspace, rows, selecting, typing);
  const searching = new Searching(store, workspace, rows, selecting);
  const values = new Values(workspace, feedback, rows, selecting, typing);
  const moving = new Moving(...core, rows, selecting, values);
  const outliner = new Outliner(...core, selecting, keptTexts, editor, navigation, moving);
  const undoing = new Undoing(...core, rows, selecting, editor, typing, navigation, outliner);
  const items = new Items(...core, typing, navigation, searching, values, outliner);
  const trash = new Trash(...core, selecting, navigation, values, undoing);
  const dragging = new Dragging(...core, selecting, typing, navigation, moving, trash);
  const people = new People(store, session.presence, author, editor);
  const drafts = new Drafts(store);
  const uploads = new Uploads(...core, session);
  const transfers = new Transfers(client, feedback, selecting, navigation, uploads);
  const closing = new Closing(store, session, lastChanges, rows, editor, typing);
  const sharing = new Sharing(store, session, keyring, preferences);
  followSession(store, workspace, session, rows, selecting, editor, searching);

  return {
    ...{ client, session, author, preferences, workspace, progress, namesakes, store },
    ...{ feedback, rows, selecting, navigation, searching, moving, dragging },
    ...{ keptTexts, editor, typing, values, outliner, undoing, items, trash },
    ...{ drafts, uploads, transfers, people, closing, sharing },
  };
}
