import type { JsonInput } from "./json-input.js";
import type { Id, Splice } from "./types.js";

/**
 * The four basic edits. Each takes effect at once; one that throws leaves no trace. Programs
 * implement this interface, so it never gains a method: those go in DocTransaction.
 */
export interface Transaction {
  /** Sets a map's key, or overwrites a list's index. Returns the new element's ID. */
  put(object: Id, key: string | number, value: JsonInput): Id;
  /** Inserts into a list, at an index from 0 to its length. Returns the new element's ID. */
  insert(list: Id, index: number, value: JsonInput): Id;
  /** Puts what is at a key or an index in the trash. A key that is not there is left alone. */
  delete(object: Id, key: string | number): void;
  /**
   * Moves an element, from anywhere including the trash, to a map's key or to the index that it is
   * to have in a list. Returns the ID of the move, for `Doc.fate`.
   */
  move(element: Id, destination: Id, key: string | number): Id;
}

/** All the edits of one change. This is what `Doc.change` passes to its callback. */
export interface DocTransaction extends Transaction {
  /** Puts an element in the trash, wherever it is. One that is already deleted is left alone. */
  remove(element: Id): void;
  /**
   * Edits the string at a key or an index in place, so that concurrent edits of it merge. It keeps its
   * ID. Offsets are in UTF-16 units, and may not cut a surrogate pair.
   */
  splice(object: Id, key: string | number, start: number, deleteCount: number, text: string): void;
}

/**
 * A splice that names its characters. Undo needs that, as offsets cannot say where among deleted
 * characters an insertion goes. It is a class so that no stray argument is mistaken for one.
 */
export class ExactSplice {
  constructor(readonly splice: Splice) {}
}

/** A transaction as undo calls it. A wrapper that drops the last argument makes the same edit by offsets. */
export interface ExactSplicer {
  splice(...edit: [...Parameters<DocTransaction["splice"]>, exact: ExactSplice]): void;
}
