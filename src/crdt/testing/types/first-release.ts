/** A program written against the first release's types. `tsc` checks this file; nothing runs it. */
import { expectTypeOf } from "vitest";
import {
  Doc,
  type DocOptions,
  type Id,
  type Json,
  type JsonInput,
  type Metadata,
  ROOT,
  type Transaction,
} from "../../index.js";

class Wrapper implements Transaction {
  constructor(private readonly tx: Transaction) {}

  put: Transaction["put"] = (object, key, value) => this.tx.put(object, key, value);

  insert(list: Id, index: number, value: JsonInput): Id {
    return this.tx.insert(list, index, value);
  }

  delete(...edit: Parameters<Transaction["delete"]>): void {
    this.tx.delete(...edit);
  }

  move(element: Id, destination: Id, key: string | number): Id {
    return this.tx.move(element, destination, key);
  }
}

class Subclass extends Doc {
  static override load(saved: Uint8Array, options?: DocOptions): Subclass {
    const doc = new Subclass(options);
    doc.apply(saved);
    return doc;
  }

  override change<Result>(edit: (tx: Transaction) => Result, metadata?: Metadata): Result {
    return super.change((tx) => edit(new Wrapper(tx)), metadata);
  }

  override toJSON(id: Id = ROOT): Json {
    return super.toJSON(id);
  }

  override get(object: Id, key: string | number): Id | undefined {
    return super.get(object, key);
  }

  override value(object: Id, key: string | number): Json | undefined {
    return super.value(object, key);
  }

  override conflicts(object: Id, key: string | number): Id[] {
    return super.conflicts(object, key);
  }

  override children(object: Id): Id[] {
    return super.children(object);
  }
}

export const docs: Doc[] = [new Subclass(), Doc.load(new Doc().save())];
const [doc] = docs;
export const get: Doc["get"] = (object, key) => doc.get(object, key);

expectTypeOf<Id>().toEqualTypeOf<string & { readonly brand: "Id" }>();
expectTypeOf<Parameters<Doc["get"]>>().toEqualTypeOf<[Id, string | number]>();
expectTypeOf<ReturnType<Doc["toJSON"]>>().toEqualTypeOf<Json>();
expectTypeOf<ReturnType<typeof Doc.load>>().toEqualTypeOf<Doc>();
expectTypeOf(doc.get(ROOT, "a")).toEqualTypeOf<Id | undefined>();
expectTypeOf(doc.value(ROOT, "a")).toEqualTypeOf<Json | undefined>();
expectTypeOf(doc.children(ROOT).map((id) => doc.toJSON(id))).toEqualTypeOf<Json[]>();
expectTypeOf(doc.change((tx) => tx.put(ROOT, "a", [1]))).toEqualTypeOf<Id>();
expectTypeOf(doc.change((tx: Transaction) => tx.insert(ROOT, 0, 1))).toEqualTypeOf<Id>();
