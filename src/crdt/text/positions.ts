import type { Character, Id } from "../types.js";

/** A place in a string that stays put while others edit. It can be stored, and sent to replicas. */
export type TextPosition = string & { readonly brand: "TextPosition" };

/** Which of its two neighbouring characters a position is attached to. */
export type Side = "before" | "after";

export interface Anchor {
  readonly element: string;
  readonly sticksTo: Side;
  /** Undefined at an end of the string, where there is none on that side. */
  readonly character: Character | undefined;
}

export function formatPosition(element: Id, sticksTo: Side, character?: Character): TextPosition {
  const name = character ? [character.actor, character.index] : [];
  // The cast is safe: positions are created only here.
  return JSON.stringify([element, sticksTo, ...name]) as TextPosition;
}

/** Undefined for anything but a position. */
export function parsePosition(position: string): Anchor | undefined {
  let parts: unknown;
  try {
    parts = JSON.parse(position);
  } catch {
    return undefined;
  }
  const [element, sticksTo, actor, index] = Array.isArray(parts) ? (parts as unknown[]) : [];
  if (typeof element !== "string" || (sticksTo !== "before" && sticksTo !== "after"))
    return undefined;
  if (actor === undefined) return { element, sticksTo, character: undefined };
  if (typeof actor !== "string" || typeof index !== "number" || !Number.isInteger(index))
    return undefined;
  return { element, sticksTo, character: { actor, index } };
}
