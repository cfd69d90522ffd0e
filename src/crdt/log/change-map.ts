import type { ChangeName } from "../types.js";

/** A map by change. It builds no string per key, which a long actor's name would make costly. */
export class ChangeMap<Value> {
  size = 0;
  private readonly byActor = new Map<string, Map<number, Value>>();

  get({ actor, seq }: ChangeName): Value | undefined {
    return this.size === 0 ? undefined : this.byActor.get(actor)?.get(seq);
  }

  hasActor(actor: string): boolean {
    return this.size > 0 && this.byActor.has(actor);
  }

  /** `name` must not be in the map yet. */
  add({ actor, seq }: ChangeName, value: Value): void {
    let bySeq = this.byActor.get(actor);
    if (!bySeq) this.byActor.set(actor, (bySeq = new Map<number, Value>()));
    bySeq.set(seq, value);
    this.size++;
  }

  delete({ actor, seq }: ChangeName): void {
    const bySeq = this.byActor.get(actor);
    if (!bySeq?.delete(seq)) return;
    this.size--;
    if (bySeq.size === 0) this.byActor.delete(actor);
  }

  values(): Value[] {
    return [...this.byActor.values()].flatMap((bySeq) => [...bySeq.values()]);
  }
}
