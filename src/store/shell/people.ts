import { parsePresence, type PresenceState } from "../../client/presence-state.js";
import { MAX_PRESENCE_LENGTH } from "../../protocol/messages.js";
import type { Id } from "../../workspace/item.js";
import { truncate } from "../../workspace/text/graphemes.js";
import type { Editor, EditorState } from "../editing/editor.js";
import type { AppSession, SessionState } from "../session.js";
import type { SliceStore } from "../slice.js";
import type { DragState } from "../tree/dragging.js";
import { DRAFT } from "../tree/outline.js";
import type { SelectionState } from "../tree/selecting.js";
import { type Author, MAX_AUTHOR_LENGTH } from "./author.js";

/** As many as the design tokens have. */
const COLOURS = 8;
const MAX_SHARED_ROWS = 20;
const SHARE_MS = 100;
const FADE_MS = 1000;

export interface Person {
  readonly id: string;
  readonly name: string;
  readonly colour: number;
  /** Whether it is a folder on a disk that `regraft sync` keeps the same. */
  readonly isDevice: boolean;
  /** For the user, these two are what their other tabs have. */
  readonly selected: ReadonlySet<Id>;
  readonly dragging: ReadonlySet<Id>;
  /** Where they are typing, as text positions: one for each of their tabs that has a caret. */
  readonly carets: readonly string[];
  /** Their connection has ended, and they are fading out. */
  readonly hasLeft: boolean;
}

export interface PeopleState {
  /** Who is here. The user comes first. */
  readonly people: readonly Person[];
}

/** Who is here, and what they are doing. None of it is stored. */
export class People {
  private sharing: ReturnType<typeof setTimeout> | undefined;
  private lastShared = "";

  constructor(
    private readonly store: SliceStore<
      PeopleState,
      SessionState & SelectionState & EditorState & DragState
    >,
    private readonly presence: AppSession["presence"],
    private readonly author: Author,
    private readonly editor: Editor,
  ) {
    store.setState({ people: [] });
    presence.subscribe(() => this.gather());
    store.subscribe((state, before) => {
      const hasMoved = state.selections !== before.selections || state.caret !== before.caret;
      // A caret among new characters has a position only once they are written.
      const isWritten = state.caret !== undefined && state.version !== before.version;
      if (hasMoved || isWritten || state.drag?.payload !== before.drag?.payload) this.shareSoon();
    });
    this.gather();
    this.share();
  }

  rename(name: string): void {
    this.author.name = name;
    this.gather();
    this.share();
  }

  shareSoon(): void {
    this.sharing ??= setTimeout(() => this.share(), SHARE_MS);
  }

  private share(): void {
    this.sharing = undefined;
    const { selections, drag } = this.store.getState();
    const encode = (rows: number): string =>
      JSON.stringify({
        version: 1,
        id: this.author.id,
        name: this.author.name,
        selected: [
          ...firstOf(selections.pane.ids, rows).filter((id) => id !== DRAFT),
          ...firstOf(selections.explorer.ids, rows),
        ],
        dragging: firstOf(drag?.payload.ids ?? [], rows),
        caret: this.editor.position,
      } satisfies PresenceState);
    let rows = MAX_SHARED_ROWS;
    while (encode(rows).length > MAX_PRESENCE_LENGTH && rows > 0) rows >>= 1;
    if (encode(rows) !== this.lastShared) this.presence.set((this.lastShared = encode(rows)));
  }

  private gather(): void {
    const { store, presence, author } = this;
    const me: PresenceState = {
      version: 1,
      id: author.id,
      name: author.name,
      selected: [],
      dragging: [],
    };
    const tabs = [me, ...[...presence.peers.values()].flatMap((text) => parsePresence(text) ?? [])];
    const colours = assignColours(tabs.map(({ id }) => id));
    const here = [...new Set(tabs.map(({ id }) => id))].map((id): Person => {
      const own = tabs.filter((tab) => tab.id === id);
      return {
        id,
        name: truncate(own[0].name, MAX_AUTHOR_LENGTH),
        colour: colours.get(id) ?? 0,
        isDevice: own.every((tab) => tab.device),
        selected: new Set(own.flatMap((tab) => tab.selected)),
        dragging: new Set(own.flatMap((tab) => tab.dragging)),
        carets: own.flatMap((tab) => tab.caret ?? []),
        hasLeft: false,
      };
    });
    const gone = store.getState().people.filter(({ id }) => !colours.has(id));
    store.setState({
      people: [...here, ...gone.map((person) => (person.hasLeft ? person : this.fade(person)))],
    });
  }

  private fade(person: Person): Person {
    const fading = { ...person, hasLeft: true };
    const forget = ({ people }: PeopleState): PeopleState => ({
      people: people.filter((each) => each !== fading),
    });
    setTimeout(() => this.store.setState(forget), FADE_MS);
    return fading;
  }
}

/** Each has a colour of their own by their ID, and takes the next if it is in use. All screens agree. */
function assignColours(ids: readonly string[]): Map<string, number> {
  const colours = new Map<string, number>();
  const used = new Set<number>();
  for (const id of new Set(ids.toSorted())) {
    if (used.size === COLOURS) used.clear();
    let colour = Array.from(id).reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % COLOURS;
    while (used.has(colour)) colour = (colour + 1) % COLOURS;
    used.add(colour);
    colours.set(id, colour);
  }
  return colours;
}

function firstOf(ids: Iterable<Id>, count: number): Id[] {
  const first: Id[] = [];
  for (const id of ids) {
    if (first.length === count) break;
    first.push(id);
  }
  return first;
}
