/** What keys mean while a caret shows in a list. Any that is not here is the text field's own. */
import type { App } from "../../store/app.js";
import type { Caret } from "../../store/editing/editor.js";
import type { Id } from "../../workspace/item.js";
import { caretBox, isRightToLeft, isSameLine, offsetAt } from "./text-geometry.js";

type Command = () => void;
type Commands = Partial<Record<string, Command | false>>;

/** What the next arrow key needs to know of the keys before it. A click or another key resets it. */
interface ArrowState {
  readonly visit: number;
  /** The column that a run of up and down arrows keeps to. */
  readonly column?: number;
  /** Where a text wraps, the end of one line and the start of the next have the same offset. */
  readonly isAtLineEnd?: boolean;
}
const arrowStates = new WeakMap<App, ArrowState>();

export function forgetKeys(app: App): void {
  arrowStates.delete(app);
}
/** The fields in which Mod+A has been pressed. F2 selects all too, and is no first press. */
const askedForAll = new WeakSet<HTMLTextAreaElement>();

export function caretCommand(
  app: App,
  field: HTMLTextAreaElement,
  chord: string,
): Command | undefined {
  const { caret, outlines } = app.store.getState();
  if (!caret) return undefined;
  const { undoing, editor, navigation, outliner } = app;
  const leaveListNote = (): void => {
    editor.leave();
    navigation.enterPane();
  };
  const isVertical = /Arrow(Up|Down)$/.test(chord);
  if (!isVertical && chord !== "Shift+Shift")
    arrowStates.set(app, {
      visit: caret.visit,
      isAtLineEnd: /^(End|Mod\+ArrowRight)$/.test(chord),
    });
  const isListNote = caret.row === outlines.pane.root;
  const isAllSelected =
    askedForAll.has(field) && field.selectionEnd - field.selectionStart === caret.text.length;
  if (chord === "Mod+A") askedForAll.add(field);
  const commands: Commands = {
    "Mod+Z": () => undoing.reverse("undo"),
    "Mod+Shift+Z": () => undoing.reverse("redo"),
    "Mod+Y": () => undoing.reverse("redo"),
    ...(isListNote
      ? { Escape: leaveListNote, "Shift+Enter": leaveListNote }
      : {
          Escape: () => outliner.selectTasks(),
          "Shift+Enter": () => outliner.switchText(),
          "Mod+A": isAllSelected && (() => outliner.selectAllTasks()),
          "Mod+Enter": () => outliner.tickLine(),
          Tab: () => outliner.step("in"),
          "Shift+Tab": () => outliner.step("out"),
          "Alt+ArrowUp": () => outliner.step("up"),
          "Alt+ArrowDown": () => outliner.step("down"),
          ...edgeKeys(app, caret, field),
          ...(isVertical && verticalKeys(app, caret, field)),
        }),
  };
  return commands[chord] || undefined;
}

/** Enter, and the keys that would go past the start or the end of the text. */
function edgeKeys({ outliner }: App, { key, text }: Caret, field: HTMLTextAreaElement): Commands {
  if (key === "note") return { Backspace: text === "" && (() => outliner.switchText()) };
  const isCollapsed = field.selectionStart === field.selectionEnd;
  const head = headOf(field);
  const [back, forward] = isRightToLeft(field) ? ["Right", "Left"] : ["Left", "Right"];
  const toNeighbour = (direction: -1 | 1, go: (id: Id) => void): Command | false => {
    const id = head === (direction < 0 ? 0 : text.length) && outliner.neighbour(direction);
    return !!id && (() => go(id));
  };
  const join = (direction: -1 | 1): Command | false =>
    isCollapsed && head === (direction < 0 ? 0 : text.length) && (() => outliner.join(direction));
  return {
    Enter: () => outliner.enter(),
    Backspace: join(-1),
    Delete: join(1),
    [`Arrow${back}`]: isCollapsed && toNeighbour(-1, (id) => outliner.typeIn(id)),
    [`Arrow${forward}`]: isCollapsed && toNeighbour(1, (id) => outliner.typeIn(id, "name", 0)),
    [`Shift+Arrow${back}`]: toNeighbour(-1, (id) => outliner.selectTasks(id)),
    [`Shift+Arrow${forward}`]: toNeighbour(1, (id) => outliner.selectTasks(id)),
  };
}

/** Up from the first line of a text, and down from its last. */
function verticalKeys(app: App, caret: Caret, field: HTMLTextAreaElement): Commands {
  const { outliner } = app;
  const text = field.parentElement ?? field;
  const head = headOf(field);
  const last = arrowStates.get(app);
  const { column, isAtLineEnd } =
    last?.visit === caret.visit ? last : { column: undefined, isAtLineEnd: false };
  const wrapsHere = isAtLineEnd && caret.text[head - 1] !== "\n";
  const box = caretBox(text, head);
  const line = wrapsHere ? caretBox(text, head - 1) : box;
  const x = column ?? (isSameLine(line, box) ? box : line).x;
  arrowStates.set(app, { visit: caret.visit, column: x });
  const commands: Commands = {};
  for (const [key, direction] of [
    ["ArrowUp", -1],
    ["ArrowDown", 1],
  ] as const) {
    if (!isSameLine(line, caretBox(text, direction < 0 ? 0 : caret.text.length))) continue;
    const isToName = caret.key === "note" && direction < 0;
    const id = isToName ? caret.row : outliner.neighbour(direction);
    if (!id) continue;
    commands[`Shift+${key}`] = () => outliner.selectTasks(id);
    commands[key] = () => {
      const target = field.closest(".tree")?.querySelector(`[data-id="${CSS.escape(id)}"] .text`);
      outliner.typeIn(id, "name", target ? offsetAt(target, { x, y: -direction * Infinity }) : 0);
      arrowStates.set(app, { visit: app.store.getState().caret?.visit ?? 0, column: x });
    };
  }
  return commands;
}

/** The end of the selection that moves. */
function headOf({ selectionDirection, selectionStart, selectionEnd }: HTMLTextAreaElement): number {
  return selectionDirection === "backward" ? selectionStart : selectionEnd;
}
