import { EditError } from "./errors.js";
import { Action } from "./op-table.js";
import type { Scalar } from "./types.js";

/** JSON as a caller may hand it in. It is copied, never kept or changed. */
export type JsonInput = Scalar | readonly JsonInput[] | { readonly [key: string]: JsonInput };

/** The action that creates `value`, without its contents. Throws if it is not JSON. */
export function actionFor(value: unknown): Action {
  switch (typeof value) {
    case "string":
    case "boolean":
      return Action.Put;
    case "number":
      if (Number.isFinite(value)) return Action.Put;
      throw notJson(String(value));
    case "object":
      if (value === null) return Action.Put;
      if (Array.isArray(value)) return Action.MakeList;
      if (isPlainObject(value)) return Action.MakeMap;
      throw notJson(
        `An instance of ${(value.constructor as { name: string } | undefined)?.name || "a class"}`,
      );
    default:
      throw notJson(value === undefined ? "undefined" : `A ${typeof value}`);
  }
}

export function notJson(what: string): EditError {
  return new EditError(
    "not-json",
    `${what} is not JSON. Use strings, finite numbers, booleans, null, arrays and plain objects.`,
  );
}

/** Looks at the prototype's depth and not its identity, which differs from realm to realm. */
function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return (
    prototype === Object.prototype ||
    prototype === null ||
    Object.getPrototypeOf(prototype) === null
  );
}
