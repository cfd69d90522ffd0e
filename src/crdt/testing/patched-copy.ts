import { ok } from "node:assert/strict";
import type { Doc } from "../doc.js";
import type { Json } from "../types.js";
import type { Patch } from "../view/patches.js";

type Container = Record<string, Json>;

/** A document's JSON, kept by its patches alone. It throws at any that RFC 6902 would refuse. */
export class PatchedCopy {
  readonly counts: Partial<Record<Patch["op"], number>> = {};
  private readonly top: Container;
  private readonly pending: Patch[] = [];

  constructor(doc: Doc) {
    this.top = { "": doc.toJSON() };
    doc.subscribe(({ patches }) => this.pending.push(...patches), { patches: true });
  }

  /** Patches are applied here, since what a subscriber throws does not reach a test. */
  read(): Json {
    for (const patch of this.pending.splice(0)) this.apply(patch);
    return this.top[""];
  }

  private apply(patch: Patch): void {
    this.counts[patch.op] = (this.counts[patch.op] ?? 0) + 1;
    if (patch.op === "move") {
      ok(!patch.path.startsWith(`${patch.from}/`), "a move goes into itself");
      return this.add(patch.path, this.remove(patch.from));
    }
    const old = patch.op === "add" ? null : this.remove(patch.path);
    if (patch.op === "splice") {
      const { path, start, deleteCount, text } = patch;
      ok(typeof old === "string" && start + deleteCount <= old.length, "a splice does not fit");
      this.add(path, old.slice(0, start) + text + old.slice(start + deleteCount));
    } else if (patch.op !== "remove") this.add(patch.path, structuredClone(patch.value));
  }

  private add(path: string, value: Json): void {
    const [object, key] = this.find(path);
    if (!Array.isArray(object)) object[key] = value;
    else {
      ok(Number(key) <= object.length, `${path} is past the end`);
      object.splice(Number(key), 0, value);
    }
  }

  private remove(path: string): Json {
    const [object, key] = this.find(path);
    ok(Object.hasOwn(object, key), `there is nothing at ${path}`);
    const value = object[key];
    if (Array.isArray(object)) object.splice(Number(key), 1);
    else Reflect.deleteProperty(object, key);
    return value;
  }

  private find(path: string): [Container, string] {
    const keys = path.split("/").map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
    // A path that leads through anything else throws at its next step.
    const object = keys.slice(0, -1).reduce((at, key) => at[key] as Container, this.top);
    return [object, keys[keys.length - 1]];
  }
}
