import type { LucideIcon } from "lucide-react";
import { showChord } from "./keys.js";

export interface MenuEntry {
  readonly label: string;
  readonly icon: LucideIcon;
  readonly shortcut?: string;
  readonly isDangerous?: boolean;
  /** For one of several choices: whether it is the one in force. */
  readonly isChosen?: boolean;
  readonly run: () => void;
}

/** Drawn with a line between one group and the next. */
export type MenuGroups = readonly (readonly MenuEntry[])[];

export function entry(
  label: string,
  icon: LucideIcon,
  run: () => unknown,
  chord?: string,
): MenuEntry {
  return { label, icon, run: () => void run(), shortcut: chord && showChord(chord) };
}

export function when(condition: unknown, ...entries: MenuEntry[]): MenuEntry[] {
  return condition ? entries : [];
}
