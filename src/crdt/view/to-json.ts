import type { OpSet, Row } from "../log/opset.js";
import { Action } from "../op-table.js";
import type { Json, JsonMap } from "../types.js";
import type { View } from "./view.js";

/** An element as plain JSON. It does not recurse, since merges can nest to any depth. */
export function toJson(ops: OpSet, view: View, element: Row): Json {
  if (ops.action(element) === Action.Put) return view.texts.valueOf(element);

  const unfilled: [Row, Json[] | JsonMap][] = [];
  const begin = (row: Row): Json => {
    if (ops.action(row) === Action.Put) return view.texts.valueOf(row);
    const container = ops.action(row) === Action.MakeList ? [] : {};
    unfilled.push([row, container]);
    return container;
  };

  const result = begin(element);
  for (let next = unfilled.pop(); next; next = unfilled.pop()) {
    const [object, container] = next;
    if (Array.isArray(container)) {
      for (const child of view.lists.winners(object)) container.push(begin(child));
    } else {
      for (const slot of view.maps.filled(object)) {
        setKey(container, view.maps.keyOf(slot), begin(view.maps.winner(slot)));
      }
    }
  }
  return result;
}

/** Keys are plain strings, and assigning to `__proto__` would set the prototype instead. */
function setKey(map: JsonMap, key: string, value: Json): void {
  if (key !== "__proto__") map[key] = value;
  else {
    Object.defineProperty(map, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }
}
