import type { OpSet, Row } from "../log/opset.js";
import { field, type Field, type Index, NONE, type Records, Table } from "../table.js";

export type KeySlot = Index<"key slot">;

/** A map is searched key by key up to this size, and gets an index of its own beyond it. */
const SMALL_MAP = 8;

const WINNER = field<Row>(0);
/** An index into the OpSet's keys. */
const KEY = field(1);
/** The placement that first used it. */
const OPENER = field<Row>(2);
/** The next older slot of the same map. */
const NEXT = field<KeySlot>(3);

/** The slots of all maps. A key has a slot from the first time that anything shows under it. */
export class MapKeys {
  private readonly slots = new Table<KeySlot>(4);
  private readonly large = new Map<Row, Map<number, KeySlot>>();

  constructor(
    private readonly ops: OpSet,
    private readonly maps: Records,
    /** The field of `maps` that holds each one's newest slot. */
    private readonly firstField: Field<KeySlot>,
  ) {}

  /** The element that JSON shows there (R11). */
  winner(slot: KeySlot): Row {
    return this.slots.get(slot, WINNER);
  }

  setWinner(slot: KeySlot, element: Row): void {
    this.slots.set(slot, WINNER, element);
  }

  reserve(count: number): void {
    this.slots.reserve(count);
  }

  /** The slot of `key`, an index into the OpSet's keys, or NONE. */
  find(map: Row, key: number): KeySlot {
    let slot = this.first(map);
    for (let steps = 0; slot !== NONE && steps < SMALL_MAP; steps++) {
      if (this.keyIndex(slot) === key) return slot;
      slot = this.slots.get(slot, NEXT);
    }
    return slot === NONE ? NONE : (this.indexOf(map).get(key) ?? NONE);
  }

  /** The slot that `placement` goes to, which is made if need be. */
  open(placement: Row): KeySlot {
    const map = this.ops.object(placement);
    const key = this.ops.keyIndex(placement);
    let slot = this.find(map, key);
    if (slot !== NONE) return slot;
    slot = this.slots.add();
    this.slots.set(slot, KEY, key);
    this.slots.set(slot, OPENER, placement);
    this.slots.set(slot, NEXT, this.first(map));
    this.maps.set(map, this.firstField, slot);
    if (this.large.size > 0) this.large.get(map)?.set(key, slot);
    return slot;
  }

  /** The opposite of `open`, for the newest placement. */
  retract(placement: Row): void {
    const slot = this.slots.last;
    if (this.slots.get(slot, OPENER) !== placement) return;
    const map = this.ops.object(placement);
    this.maps.set(map, this.firstField, this.slots.get(slot, NEXT));
    this.large.get(map)?.delete(this.keyIndex(slot));
    if (this.first(map) === NONE) this.large.delete(map);
    this.slots.truncate((slot - 1) as KeySlot);
  }

  keyOf(slot: KeySlot): string {
    return this.ops.keys[this.keyIndex(slot)];
  }

  /** The slots that hold something, sorted by key so that every replica lists them alike. */
  filled(map: Row): KeySlot[] {
    const slots: KeySlot[] = [];
    for (let slot = this.first(map); slot !== NONE; slot = this.slots.get(slot, NEXT)) {
      if (this.winner(slot) !== NONE) slots.push(slot);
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

  private first(map: Row): KeySlot {
    return this.maps.get(map, this.firstField);
  }

  private keyIndex(slot: KeySlot): number {
    return this.slots.get(slot, KEY);
  }

  private indexOf(map: Row): Map<number, KeySlot> {
    let index = this.large.get(map);
    if (!index) {
      this.large.set(map, (index = new Map<number, KeySlot>()));
      for (let slot = this.first(map); slot !== NONE; slot = this.slots.get(slot, NEXT)) {
        index.set(this.keyIndex(slot), slot);
      }
    }
    return index;
  }
}
