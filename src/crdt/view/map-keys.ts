import type { OpSet, Row } from "../log/opset.js";
import { type Column, type Index, NONE, Table } from "../table.js";

export type KeySlot = Index<"key slot">;

/** A map is searched key by key up to this size, and gets an index of its own beyond it. */
const SMALL_MAP = 8;

/** The slots of all maps. A key has a slot from the first time that anything shows under it. */
export class MapKeys {
  private readonly slots = new Table<KeySlot>();
  /** By slot: the element that JSON shows there (R11). */
  readonly winner = this.slots.column<Row>();
  /** By slot: the placement that first used it. */
  private readonly opener = this.slots.column<Row>();
  /** By slot: the next older slot of the same map. */
  private readonly next = this.slots.column<KeySlot>();
  private readonly large = new Map<Row, Map<number, KeySlot>>();

  constructor(
    private readonly ops: OpSet,
    /** By map: its newest slot. */
    private readonly first: Column<KeySlot>,
  ) {}

  /** The slot of `key`, an index into the OpSet's keys, or NONE. */
  find(map: Row, key: number): KeySlot {
    let slot = this.first.get(map);
    for (let steps = 0; slot !== NONE && steps < SMALL_MAP; steps++) {
      if (this.keyIndex(slot) === key) return slot;
      slot = this.next.get(slot);
    }
    return slot === NONE ? NONE : (this.indexOf(map).get(key) ?? NONE);
  }

  /** The slot that `placement` goes to, which is made if need be. */
  open(placement: Row): KeySlot {
    const map = this.ops.object.get(placement);
    const key = this.ops.key.get(placement);
    let slot = this.find(map, key);
    if (slot !== NONE) return slot;
    slot = this.slots.add();
    this.opener.set(slot, placement);
    this.next.set(slot, this.first.get(map));
    this.first.set(map, slot);
    if (this.large.size > 0) this.large.get(map)?.set(key, slot);
    return slot;
  }

  /** The opposite of `open`, for the newest placement. */
  retract(placement: Row): void {
    const slot = this.slots.last;
    if (this.opener.get(slot) !== placement) return;
    const map = this.ops.object.get(placement);
    this.first.set(map, this.next.get(slot));
    this.large.get(map)?.delete(this.keyIndex(slot));
    if (this.first.get(map) === NONE) this.large.delete(map);
    this.slots.truncate((slot - 1) as KeySlot);
  }

  keyOf(slot: KeySlot): string {
    return this.ops.keys[this.keyIndex(slot)];
  }

  /** The slots that hold something, sorted by key so that every replica lists them alike. */
  filled(map: Row): KeySlot[] {
    const slots: KeySlot[] = [];
    for (let slot = this.first.get(map); slot !== NONE; slot = this.next.get(slot)) {
      if (this.winner.get(slot) !== NONE) slots.push(slot);
    }
    if (slots.length > SMALL_MAP) return slots.sort(this.byKey);
    // Most maps are this small, and the built-in sort takes longer to start than this does to finish.
    for (let sorted = 1; sorted < slots.length; sorted++) {
      const slot = slots[sorted];
      let at = sorted;
      for (; at > 0 && this.byKey(slot, slots[at - 1]) < 0; at--) slots[at] = slots[at - 1];
      slots[at] = slot;
    }
    return slots;
  }

  private readonly byKey = (a: KeySlot, b: KeySlot): number =>
    this.keyOf(a) < this.keyOf(b) ? -1 : 1;

  private keyIndex(slot: KeySlot): number {
    return this.ops.key.get(this.opener.get(slot));
  }

  private indexOf(map: Row): Map<number, KeySlot> {
    let index = this.large.get(map);
    if (!index) {
      this.large.set(map, (index = new Map<number, KeySlot>()));
      for (let slot = this.first.get(map); slot !== NONE; slot = this.next.get(slot)) {
        index.set(this.keyIndex(slot), slot);
      }
    }
    return index;
  }
}
