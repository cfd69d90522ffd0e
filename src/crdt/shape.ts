/** The types that follow from a document's shape, as in `new Doc<Board>()`. Nothing here runs. */
import type { JsonInput } from "./json-input.js";
import type { Id, Json, Naming, Scalar } from "./types.js";

/** Picks `Untyped` if the shape is `unknown`, which has no keys, or `any`, which has symbols too. */
export type IfShaped<Shape, Typed, Untyped> = [keyof Shape] extends [never]
  ? Untyped
  : [keyof Shape] extends [string | number]
    ? Typed
    : Untyped;

type IfKnown<Value, Known, Unknown> = unknown extends Value ? Unknown : Known;

/** What an ID names: `Card` for an `Id<Card>`, and `unknown` for a plain `Id`. */
export type ValueOf<Handle> = Handle extends Naming<infer Value> ? Value : unknown;

/** A value as a snapshot has it: read-only at every depth. */
export type Frozen<Value = unknown> = unknown extends Value
  ? JsonInput
  : Value extends Scalar | undefined
    ? Value
    : Value extends (...args: never) => unknown
      ? never
      : Value extends readonly (infer Item)[]
        ? Item[] extends Value
          ? readonly Frozen<Item>[]
          : { readonly [Index in keyof Value]: Frozen<Value[Index]> }
        : { readonly [Key in keyof Value]: Frozen<Value[Key]> };

/** A value as `toJSON` has it. */
export type Plain<Value, Untyped = Json> = IfKnown<Value, Value, Untyped>;

/** A list's indexes, or a map's keys. A scalar has none. */
export type KeyOf<Value> = unknown extends Value
  ? string | number
  : Value extends readonly unknown[]
    ? number
    : Value extends object
      ? keyof Value & string
      : never;

/** The keys that a read of `Parent` may ask for. */
export type KeyIn<Shape, Parent> = IfShaped<Shape, KeyOf<ValueOf<Parent>>, string | number>;

/** What reading a key gives. It includes `undefined` unless the shape requires the key. */
export type Read<Value, Key> = unknown extends Value
  ? unknown
  : Value extends readonly (infer Item)[]
    ? Item | undefined
    : Key extends keyof Value
      ? Value[Key] | (Requires<Value, Key> extends true ? never : undefined)
      : undefined;

/** False for an optional key, and for one that only matches an index signature. */
type Requires<Value, Key extends PropertyKey> =
  Partial<Record<Key, unknown>> extends Record<Key, unknown>
    ? false
    : Value extends { [Each in Key]: unknown }
      ? true
      : false;

/** What may be stored under a key. */
export type Stored<Value, Key = KeyOf<Value>> = Exclude<Read<Value, Key>, undefined>;

/** The ID of what a read gives. */
export type IdOf<Found> =
  Id<Exclude<Found, undefined>> | (undefined extends Found ? undefined : never);

/** The keys that the shape allows to be absent. */
type OptionalKey<Value> = IfKnown<Value, KeyWhere<Value, KeyOf<Value>, undefined>, KeyOf<Value>>;

/** The keys that may hold any string. */
type StringKey<Value> = IfKnown<Value, KeyWhere<Value, KeyOf<Value>, string>, KeyOf<Value>>;

type KeyWhere<Value, Key, Allowed> = Key extends unknown
  ? Allowed extends Read<Value, Key>
    ? Key
    : never
  : never;

/** The edits of `DocTransaction`, each checked against the types of the IDs that it is given. */
export interface TypedTransaction {
  /** Sets a map's key, or overwrites a list's index. Returns the new element's ID. */
  put<Parent extends Id, Key extends KeyOf<ValueOf<Parent>>>(
    object: Parent,
    key: Key,
    value: NoInfer<Frozen<Stored<ValueOf<Parent>, Key>>>,
  ): Id<Stored<ValueOf<Parent>, Key>>;
  /** Inserts into a list, at an index from 0 to its length. Returns the new element's ID. */
  insert<List extends Id<readonly unknown[]>>(
    list: List,
    index: number,
    value: NoInfer<Frozen<Stored<ValueOf<List>>>>,
  ): Id<Stored<ValueOf<List>>>;
  /** Puts what is at an index or an optional key in the trash. */
  delete<Parent extends Id>(object: Parent, key: OptionalKey<ValueOf<Parent>>): void;
  /** Moves an element to a key or an index. Returns the ID of the move, for `Doc.fate`. */
  move<Parent extends Id, Key extends KeyOf<ValueOf<Parent>>>(
    element: NoInfer<Movable<Stored<ValueOf<Parent>, Key>>>,
    destination: Parent,
    key: Key,
  ): Id;
  /** Puts an element in the trash, wherever it is. */
  remove(element: Id): void;
  /** Edits a string in place, so that concurrent edits of it merge. */
  splice<Parent extends Id>(
    object: Parent,
    key: StringKey<ValueOf<Parent>>,
    start: number,
    deleteCount: number,
    text: string,
  ): void;
}

/** Frozen, so that the IDs which `idOf` finds in a snapshot fit too. */
type Movable<Value> = IfKnown<Value, Id<Value> | Id<Frozen<Value>>, Id>;
