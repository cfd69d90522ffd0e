/** Key presses, as the names that commands are listed under. */

type KeyPress = Pick<KeyboardEvent, "key" | "code" | "ctrlKey" | "metaKey" | "altKey" | "shiftKey">;

const IS_APPLE = /Mac|iPhone|iPad/.test(navigator.userAgent);
const SHOWN: Partial<Record<string, string>> = {
  Mod: IS_APPLE ? "⌘" : "Ctrl",
  Alt: IS_APPLE ? "⌥" : "Alt",
  ArrowUp: "↑",
  ArrowDown: "↓",
  ArrowLeft: "←",
  ArrowRight: "→",
  Escape: "Esc",
  Delete: IS_APPLE ? "⌘ ⌫" : "Del",
};

/** As in "Mod+Shift+Z" or "?". Mod is Ctrl or Cmd. */
export function chordOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }: KeyPress): string {
  const isSign = key.length === 1 && !/[a-z ]/i.test(key);
  // Other alphabets, and Option on a Mac, give another character for a letter's key.
  const letter =
    (ctrlKey || metaKey || altKey) && !/^[ -~]$/.test(key) && /^Key(.)$/.exec(code)?.[1];
  const name = letter || (key === " " ? "Space" : key.length === 1 ? key.toUpperCase() : key);
  const held = [
    (ctrlKey || metaKey) && "Mod",
    altKey && "Alt",
    shiftKey && (letter || !isSign) && "Shift",
  ];
  return [...held.filter(Boolean), name].join("+");
}

/** A chord as it is printed on this user's keyboard. */
export function showChord(chord: string): string {
  return chord
    .split("+")
    .map((key) => SHOWN[key] ?? key)
    .join(IS_APPLE ? " " : "+");
}

/** Whether a key belongs to an input method. Safari sends its Enter after the composition has ended. */
export function isComposing(event: KeyboardEvent): boolean {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the only sign that Safari gives
  return event.isComposing || event.keyCode === 229;
}

/** Where keys are text, and Ctrl+Z undoes typing. */
export function isInField(target: EventTarget | null): boolean {
  return (
    target instanceof Element && target.closest("input:not([type=checkbox]), textarea") !== null
  );
}
