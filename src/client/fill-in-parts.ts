/** Writing a JSON value that is too large for one change. A change can be nearly three times its JSON. */
import type { Doc, Id, Json, JsonMap } from "../crdt/index.js";
import { Refusal } from "../protocol/refusal.js";

type Container = Json[] | JsonMap;

export function isTooLarge(error: unknown): boolean {
  return error instanceof Refusal && error.code === "too-large";
}

export function isContainer(value: Json): value is Container {
  return typeof value === "object" && value !== null;
}

export function emptyLike(value: Container): Container {
  return Array.isArray(value) ? [] : {};
}

/**
 * Copies the contents of `value` into `object`, which is `emptyLike(value)`, halving them until each
 * part fits in a change. Throws if a single scalar does not fit.
 */
export function fillInParts(doc: Doc, object: Id, value: Container): void {
  const keys = Array.isArray(value) ? undefined : Object.keys(value);
  const values = Array.isArray(value) ? value : Object.values(value);
  const write = (start: number, part: readonly Json[]): Id[] =>
    doc.change((tx) =>
      part.map((each, at) =>
        keys ? tx.put(object, keys[start + at], each) : tx.insert(object, start + at, each),
      ),
    );
  const writeOrSplit = (start: number, part: readonly Json[]): void => {
    try {
      write(start, part);
    } catch (error) {
      if (!isTooLarge(error)) throw error;
      const [first] = part;
      if (part.length > 1) writeHalves(start, part);
      else if (isContainer(first)) fillInParts(doc, write(start, [emptyLike(first)])[0], first);
      else throw error;
    }
  };
  const writeHalves = (start: number, part: readonly Json[]): void => {
    const half = part.length >> 1;
    writeOrSplit(start, part.slice(0, half));
    writeOrSplit(start + half, part.slice(half));
  };
  writeHalves(0, values);
}
