import {
  type ChangeOptions,
  Doc,
  type JsonInput,
  type Metadata,
  type Splice,
  type Transaction,
} from "../../crdt/index.js";

/** More than an operation takes in a batch besides its strings, and than a change's header does. */
const OPERATION_BYTES = 32;
const HEADER_BYTES = 256;
/** More than a range of characters takes, and than a dependency on its writer does besides the name. */
const RANGE_BYTES = 16;

export interface Guard {
  /** Throws if the relay would refuse a change of this size. */
  check(bytes: number): void;
  /** Throws if the relay would refuse any splice. */
  checkSplice(): void;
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

  /** Whether the history has a splice. Every local change then depends on one. */
  get hasSplices(): boolean {
    return this.splices.length > 0;
  }

  private get splices(): readonly Splice[] {
    return this.replica.ops.splices;
  }

  override change<Result>(edit: (tx: Transaction) => Result, options?: ChangeOptions): Result {
    // An origin alone is no reason to leave a change unsigned.
    const isSigned = options && Object.keys(options).join() !== "origin";
    return super.change(
      (tx) => {
        const meter = new Meter(tx, this.guard, this.splices);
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
  /** The actors whose characters the change names. */
  private readonly writers = new Set<string>();

  constructor(
    private readonly tx: Transaction,
    private readonly guard: Guard,
    /** The document's, to which `tx` adds. */
    private readonly splices: readonly Splice[],
  ) {}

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
    this.guard.checkSplice();
    const before = this.splices.length;
    this.tx.splice(object, key, start, deleteCount, text);
    if (this.splices.length > before) this.countSplice(this.splices[before]);
  };

  /** A delete's size does not follow from its length, but from how many edits made what it deletes. */
  private countSplice({ text, parent, deleted }: Splice): void {
    this.bytes += OPERATION_BYTES + textBytes(text);
    for (const { actor } of parent ? [parent, ...deleted] : deleted) {
      this.bytes += RANGE_BYTES;
      if (!this.writers.has(actor)) this.bytes += RANGE_BYTES + textBytes(actor);
      this.writers.add(actor);
    }
  }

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
