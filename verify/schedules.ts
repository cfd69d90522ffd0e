/** Who makes each edit of a history, having seen which others, and how the edits then arrive. */

export interface Turn {
  readonly actor: string;
  /** The earlier turns whose edits its author has applied. */
  readonly seen: readonly number[];
}

/** A history without its edits. Turns are in the order of their IDs (R1). */
export type Schedule = readonly Turn[];

/** Batches in order of arrival, each a list of turns. */
export type Delivery = readonly (readonly number[])[];

/**
 * Every schedule of 1 to `edits` turns. The rules read actors only to order IDs, so of schedules
 * that differ in nothing but their actors, one stands for all.
 */
export function schedules(replicas: number, edits: number): Schedule[] {
  const actors = Array.from({ length: replicas }, (_, at) => String.fromCharCode(97 + at));
  const distinct = new Map<string, Schedule>();
  let level: Schedule[] = [[]];
  for (let length = 1; length <= edits; length++) {
    level = level.flatMap((schedule) =>
      subsets(schedule.length)
        .flatMap((seen) => actors.map((actor) => ({ actor, seen })))
        .filter((turn) => canFollow(schedule, turn))
        .map((turn) => [...schedule, turn]),
    );
    for (const schedule of level) {
      const causality = JSON.stringify(schedule.map((turn) => turn.seen));
      if (!distinct.has(causality)) distinct.set(causality, schedule);
    }
  }
  return [...distinct.values()];
}

/** `any` is every permutation, early arrivals included, cut into batches in every way. */
export function deliveries(schedule: Schedule, orders: "any" | "causal"): Delivery[] {
  const turns = [...schedule.keys()];
  if (orders === "any") return permutations(turns).flatMap(cuts);
  const isCausal = (order: number[]): boolean =>
    order.every((turn, at) => schedule[turn].seen.every((seen) => order.indexOf(seen) < at));
  const causal = permutations(turns).filter(isCausal);
  return [...causal.map((order) => order.map((turn) => [turn])), [turns]];
}

function canFollow(schedule: Schedule, turn: Turn): boolean {
  const { actor, seen } = turn;
  const hasOwn = schedule.every((other, at) => other.actor !== actor || seen.includes(at));
  const isClosed = seen.every((at) => schedule[at].seen.every((cause) => seen.includes(cause)));
  const previous = schedule.at(-1);
  if (!previous) return true;
  const lead = counterOf(schedule, turn) - counterOf(schedule, previous);
  return hasOwn && isClosed && (lead > 0 || (lead === 0 && actor > previous.actor));
}

function counterOf(schedule: Schedule, { seen }: Turn): number {
  return 1 + Math.max(0, ...seen.map((at) => counterOf(schedule, schedule[at])));
}

function subsets(size: number): number[][] {
  if (size === 0) return [[]];
  return subsets(size - 1).flatMap((subset) => [subset, [...subset, size - 1]]);
}

function permutations(items: number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first, at) =>
    permutations(items.toSpliced(at, 1)).map((rest) => [first, ...rest]),
  );
}

function cuts(order: number[]): number[][][] {
  if (order.length === 0) return [[]];
  return order.flatMap((_, at) =>
    cuts(order.slice(at + 1)).map((rest) => [order.slice(0, at + 1), ...rest]),
  );
}
