import {
  type ChangeOptions,
  Doc,
  type JsonInput,
  type Metadata,
  type Transaction,
} from "../crdt/index.js";

/** More than an operation takes in a batch besides its strings, and than a change's header does. */
const OPERATION_BYTES = 32;
const HEADER_BYTES = 256;

export interface Guard {
  /** Throws if the relay would refuse a change of this size. */
  check(bytes: number): void;
  /** For changes whose caller gives none. */
  metadata(): Metadata;
}

/**
 * A document that turns down a change which the relay would refuse, before it is made. Afterwards
 * would be too late: every later change depends on it, and would be held up too.
 */
export class GuardedDoc extends Doc {
  constructor(private readonly guard: Guard) {
    super();
  }

  override change<Result>(edit: (tx: Transaction) => Result, options?: ChangeOptions): Result {
    // An origin alone is no reason to leave a change unsigned.
    const isSigned = options && Object.keys(options).join() !== "origin";
    return super.change(
      (tx) => {
        const meter = new Meter(tx);
        const result = edit(meter);
        if (meter.bytes > 0) this.guard.check(HEADER_BYTES + meter.bytes);
        return result;
      },
      isSigned ? options : { ...this.guard.metadata(), ...options },
    );
  }
}

/** Passes edits on, and adds up a generous estimate of their encoded size. */
class Meter implements Transaction {
  bytes = 0;

  constructor(private readonly tx: Transaction) {}

  put: Transaction["put"] = (object, key, value) =>
    this.count(this.tx.put(object, key, value), key, value);
  insert: Transaction["insert"] = (list, index, value) =>
    this.count(this.tx.insert(list, index, value), index, value);
  move: Transaction["move"] = (element, destination, key) =>
    this.count(this.tx.move(element, destination, key), key, null);
  delete: Transaction["delete"] = (object, key) => {
    this.tx.delete(object, key);
    this.bytes += OPERATION_BYTES;
  };

  splice: Transaction["splice"] = (object, key, start, deleteCount, text) => {
    this.tx.splice(object, key, start, deleteCount, text);
    this.bytes += OPERATION_BYTES + textBytes(text);
  };

  /** Runs after the edit, so `value` is known to be JSON without cycles. */
  private count<Result>(result: Result, key: string | number, value: JsonInput): Result {
    const pending = [value];
    if (typeof key === "string") this.bytes += textBytes(key);
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      this.bytes += OPERATION_BYTES;
      if (typeof next === "string") this.bytes += textBytes(next);
      else if (typeof next === "object" && next !== null) {
        for (const child of Object.values(next)) pending.push(child);
        if (!Array.isArray(next)) this.bytes += textBytes(Object.keys(next).join(""));
      }
    }
    return result;
  }
}

function textBytes(text: string): number {
  let bytes = text.length;
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) > 127) bytes += 2;
  return bytes;
}
