import { type ChangeOptions, Doc, type DocTransaction, type Metadata } from "../../crdt/index.js";

export interface Guard {
  /** Throws if the relay would refuse a change of this size. */
  check(bytes: number): void;
  /** Throws if the relay would refuse any splice. */
  checkSplice(): void;
  /** For changes whose caller gives none. */
  metadata(): Metadata;
}

/**
 * A document that refuses a change which the relay would refuse, before it is committed. Afterwards
 * would be too late: every later change depends on it, and would be held up too.
 */
export class GuardedDoc extends Doc {
  constructor(private readonly guard: Guard) {
    super({ checkChangeSize: (bytes) => guard.check(bytes) });
  }

  override change<Result>(edit: (tx: DocTransaction) => Result, options?: ChangeOptions): Result {
    // Options that hold only an origin still get the default metadata.
    const hasMetadata = options && Object.keys(options).join() !== "origin";
    return super.change(
      (tx) => edit(this.checkingSplices(tx)),
      hasMetadata ? options : { ...this.guard.metadata(), ...options },
    );
  }

  private checkingSplices(tx: DocTransaction): DocTransaction {
    return {
      put: (...edit) => tx.put(...edit),
      insert: (...edit) => tx.insert(...edit),
      delete: (...edit) => tx.delete(...edit),
      remove: (...edit) => tx.remove(...edit),
      move: (...edit) => tx.move(...edit),
      splice: (...edit) => {
        this.guard.checkSplice();
        tx.splice(...edit);
      },
    };
  }
}
