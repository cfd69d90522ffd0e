/** Names that Windows, macOS and Linux can all hold side by side in one folder. */
import { stemLength } from "../files/file-types.js";
import { truncate } from "../text/graphemes.js";

const MAX_NAME_BYTES = 255;
// eslint-disable-next-line no-control-regex
const FORBIDDEN = /[<>:"/\\|?*\0-\x1f\p{Cs}]/gu;
const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³])(?= *(\.|$))/i;

/** What a disk cannot tell apart, and whether it forbids what Windows does. */
export interface NameRules {
  readonly hasWindowsNames: boolean;
  readonly foldsCase: boolean;
  readonly foldsUnicode: boolean;
}

const EVERY_DISK: NameRules = { hasWindowsNames: true, foldsCase: true, foldsUnicode: true };

export interface SafeName {
  readonly name: string;
  /** Why it is not the name that was wanted. It completes "… because". */
  readonly reason?: string;
}

const REPAIRS: [repair: (name: string) => string, reason: string][] = [
  [(name) => name.replace(FORBIDDEN, "_"), "some systems forbid a character in it"],
  [(name) => fit(name, ""), `it is over ${MAX_NAME_BYTES} bytes long`],
  [(name) => name.replace(/[. ]$|^$/, "_"), "some systems forbid a dot or a space at the end"],
  [(name) => name.replace(DEVICE, "$1_"), "Windows keeps that name for a device"],
];

/** One name by itself, as for a download. */
export function safeName(wanted: string): SafeName {
  for (const [repair, reason] of REPAIRS) {
    const repaired = repair(wanted);
    // One repair can call for another.
    if (repaired !== wanted) return { name: safeName(repaired).name, reason };
  }
  return { name: wanted };
}

/**
 * Names for siblings, distinct on a disk with these rules, or else on any disk.
 * Of two that clash the earlier keeps its name, and a changed name never displaces an unchanged one.
 */
export function safeNames(wanted: readonly string[], rules = EVERY_DISK): SafeName[] {
  const fold = (name: string): string => foldName(name, rules);
  const names = wanted.map((name): SafeName =>
    !rules.hasWindowsNames && isPosixName(name) ? { name } : safeName(name),
  );
  const taken = new Set<string>();
  const claim = (name: string): boolean => taken.size < taken.add(fold(name)).size;
  const isSettled = names.map(({ name, reason }) => !reason && claim(name));

  const lastNumbers = new Map<string, number>();
  return names.map((safe, at) => {
    if (isSettled[at] || claim(safe.name)) return safe;
    let number = lastNumbers.get(fold(safe.name)) ?? 1;
    let name: string;
    do name = fit(safe.name, ` (${++number})`);
    while (!claim(name));
    lastNumbers.set(fold(safe.name), number);
    return { name, reason: safe.reason ?? "another name in its folder is the same on some disks" };
  });
}

/** The same for any two names that a disk takes for one. */
export function foldName(name: string, { foldsCase, foldsUnicode }: NameRules): string {
  const normal = (text: string): string => (foldsUnicode ? text.normalize("NFD") : text);
  return foldsCase ? normal(normal(name).toLowerCase().toUpperCase()) : normal(name);
}

function isPosixName(name: string): boolean {
  return !/^\.{0,2}$|[/\0\p{Cs}]/u.test(name) && fit(name, "") === name;
}

/** Puts `suffix` before the extension, and cuts the stem between characters if the whole is too long. */
function fit(name: string, suffix: string): string {
  const stem = name.slice(0, stemLength(name));
  const ending = suffix + name.slice(stem.length);
  // No UTF-16 unit takes more than three bytes.
  if ((stem.length + ending.length) * 3 <= MAX_NAME_BYTES) return stem + ending;
  const encoder = new TextEncoder();
  const room = new Uint8Array(MAX_NAME_BYTES - encoder.encode(ending).length);
  return truncate(stem, encoder.encodeInto(stem, room).read) + ending;
}
