/** The values that cross the engine's public API. */

export type Scalar = string | number | boolean | null;
export type Json = Scalar | Json[] | JsonMap;
export interface JsonMap {
  [key: string]: Json;
}

/**
 * An operation's Lamport ID, written `counter@actor` (R1). The ID of a `put` or `make` also names
 * the element that it created, wherever that element moves (R3).
 *
 * An `Id<Card>` names a `Card`. A plain `Id` may name anything, and is accepted for any type.
 */
export type Id<Value = unknown> = string & { readonly brand: "Id" } & (unknown extends Value
    ? unknown
    : Naming<Value>);

/** Exists only for the compiler. */
export interface Naming<Value> {
  readonly valueType?: Value;
}

/** The map at the top of every document. */
export const ROOT = "root" as Id;

export function formatId(counter: number, actor: string): Id {
  // This is what makes a string an ID.
  return `${counter}@${actor}` as Id;
}

/** The root has the counter 0, and no actor. */
export function parseId(id: Id): { counter: number; actor: string } {
  if (id === ROOT) return { counter: 0, actor: "" };
  const at = id.indexOf("@");
  return { counter: Number(id.slice(0, at)), actor: id.slice(at + 1) };
}

/** How many changes of each actor a replica has applied. */
export type Version = Readonly<Record<string, number>>;

/** How many of `actor`'s changes `version` covers. Safe for actors named like `constructor`. */
export function countIn(version: Version, actor: string): number {
  return Object.hasOwn(version, actor) ? version[actor] : 0;
}

/** Names a change: its actor's `seq`-th, counting from 1. */
export interface ChangeName {
  readonly actor: string;
  readonly seq: number;
}

/** Travels with a change. Merging never reads it. */
export interface Metadata {
  /** The author's name, for display. */
  readonly author?: string;
  /** Identifies the author across documents and page loads, which an actor does not. */
  readonly authorId?: string;
  /** Whole milliseconds since 1970. */
  readonly time?: number;
}

/** Under a map's key, at a new list position (`null` is the head), or over an existing position. */
export type Slot = { key: string } | { after: Id | null } | { position: Id };

/** R13: the UTF-16 unit that `actor` wrote into a string after `index` others. */
export interface Character {
  readonly actor: string;
  readonly index: number;
}

/** `length` characters by one actor, with rising indexes. */
export interface CharacterRange extends Character {
  readonly length: number;
}

/** An edit of a string, in terms that mean the same on every replica. */
export interface Splice {
  /** What it inserts. If that is empty, the next three mean nothing. */
  readonly text: string;
  /** The index of the first character that it inserts. */
  readonly index: number;
  /** R14: that character's parent. `null` is the start of the string. */
  readonly parent: Character | null;
  readonly side: "left" | "right";
  readonly deleted: readonly CharacterRange[];
}

/** One row of the OpSet, as in the paper's Figure 2. */
export type Operation = { id: Id; predecessors: Id[] } & (
  | { action: "put"; object: Id; slot: Slot; value: Scalar }
  | { action: "make"; object: Id; slot: Slot; type: "map" | "list" }
  | { action: "move"; object: Id; slot: Slot; from: Id }
  | { action: "delete" }
  /** `object` is the string. A splice has no predecessors. */
  | ({ action: "splice"; object: Id } & Splice)
);

/** R3: an operation that puts an element in a slot. */
export type Placement = Extract<Operation, { slot: Slot }>;

/** Operations that are applied all together or not at all. */
export interface Change extends ChangeName {
  /** The counter of its first operation; the others follow one by one. */
  readonly start: number;
  /** The changes that it comes after, besides its actor's previous one. */
  readonly dependencies: ChangeName[];
  readonly metadata: Metadata;
  readonly operations: Operation[];
}

/** A move is rejected by R7, stands by R8, or loses by R9. */
export type MoveFate = "standing" | "lost" | "rejected";
