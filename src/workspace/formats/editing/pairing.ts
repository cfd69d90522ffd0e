/**
 * Ways to tell which node of an edited tree is which node of the tree before. Each looks only at nodes
 * that have no partner yet, so callers try the surest first. None compares all with all.
 */

export interface Pairable<Node> {
  readonly parent: Node | undefined;
  readonly children: Node[];
  /** The same node in the other tree. */
  partner?: Node;
}

type Key = string | number;

interface Described<Node> {
  readonly node: Node;
  readonly at: number;
  readonly features: ReadonlySet<string>;
}

/** From 0 to 1. A set that holds all of another always scores more. */
const MIN_SIMILARITY = 0.5;
/** How many old nodes each new one is compared with. */
const MAX_CANDIDATES = 24;

export function pair<Node extends Pairable<Node>>(old: Node, fresh: Node): void {
  [old.partner, fresh.partner] = [fresh, old];
}

export function unpaired<Node extends Pairable<Node>>(nodes: readonly Node[]): Node[] {
  return nodes.filter(({ partner }) => !partner);
}

/** Gives equal texts the same number, so that a subtree's signature is short however large it is. */
export class Signatures {
  private readonly numbers = new Map<string, number>();

  of(text: string): number {
    const number = this.numbers.get(text) ?? this.numbers.size;
    this.numbers.set(text, number);
    return number;
  }
}

/** Pairs the nodes whose key is that of exactly one on each side. */
export function pairUnique<Node extends Pairable<Node>>(
  olds: readonly Node[],
  news: readonly Node[],
  keyOf: (node: Node) => Key,
): void {
  const oldGroups = groupBy(unpaired(olds), (node) => [keyOf(node)]);
  for (const [key, group] of groupBy(unpaired(news), (node) => [keyOf(node)])) {
    const others = oldGroups.get(key);
    if (group.length === 1 && others?.length === 1) pair(others[0], group[0]);
  }
}

/** Of the nodes that share a key, pairs the first with the first, and so on. */
export function pairInOrder<Node extends Pairable<Node>>(
  olds: readonly Node[],
  news: readonly Node[],
  keyOf: (node: Node) => Key,
): void {
  const groups = groupBy(unpaired(olds).reverse(), (node) => [keyOf(node)]);
  for (const fresh of unpaired(news)) {
    const old = groups.get(keyOf(fresh))?.pop();
    if (old) pair(old, fresh);
  }
}

/** Pairs children that have the same key and the same neighbour, or are at the same end. */
export function pairNeighbours<Node extends Pairable<Node>>(
  oldParent: Node,
  newParent: Node,
  keyOf: (node: Node) => Key,
): void {
  for (const [olds, news] of facingGaps(oldParent, newParent)) {
    for (let at = 0; at < Math.min(olds.length, news.length); at++) {
      if (keyOf(olds[at]) !== keyOf(news[at])) break;
      pair(olds[at], news[at]);
    }
  }
}

/** Where some children have given way to as many others, pairs those that `canReplace` allows. */
export function pairReplaced<Node extends Pairable<Node>>(
  oldParent: Node,
  newParent: Node,
  canReplace: (old: Node, fresh: Node) => boolean,
): void {
  for (const [olds, news] of facingGaps(oldParent, newParent)) {
    if (olds.length !== news.length) continue;
    for (const [at, old] of olds.entries()) if (canReplace(old, news[at])) pair(old, news[at]);
  }
}

/** Pairs the nodes that share most of their features, the most alike first. */
export function pairSimilar<Node extends Pairable<Node>>(
  olds: readonly Node[],
  news: readonly Node[],
  featuresOf: (node: Node) => ReadonlySet<string>,
): void {
  const describe = (nodes: readonly Node[]): Described<Node>[] =>
    unpaired(nodes).map((node, at) => ({ node, at, features: featuresOf(node) }));
  const byFeature = groupBy(describe(olds), ({ features }) => features);
  if (byFeature.size === 0) return;

  const matches = describe(news).flatMap((fresh) => {
    const rarestFirst = Array.from(fresh.features, (each) => byFeature.get(each) ?? []).sort(
      (a, b) => a.length - b.length,
    );
    return [...firstOf(rarestFirst, MAX_CANDIDATES)].flatMap((old) => {
      const score = similarity(old.features, fresh.features);
      if (score < MIN_SIMILARITY) return [];
      const isElsewhere = old.node.parent?.partner !== fresh.node.parent;
      const distance = Math.abs(old.at - fresh.at) + (isElsewhere ? olds.length + news.length : 0);
      return { old: old.node, fresh: fresh.node, score, distance };
    });
  });
  matches.sort((a, b) => b.score - a.score || a.distance - b.distance);
  for (const { old, fresh } of matches) if (!old.partner && !fresh.partner) pair(old, fresh);
}

export function groupBy<Value>(
  values: readonly Value[],
  keysOf: (value: Value) => Iterable<Key>,
): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) {
    for (const key of keysOf(value)) {
      const group = groups.get(key);
      if (group) group.push(value);
      else groups.set(key, [value]);
    }
  }
  return groups;
}

function firstOf<Value>(groups: readonly Value[][], count: number): Set<Value> {
  const first = new Set<Value>();
  for (const group of groups) {
    for (const value of group) if (first.add(value).size === count) return first;
  }
  return first;
}

/** The share of each set that is in the other, averaged. */
function similarity(a: ReadonlySet<string>, b: ReadonlySet<string>): number {
  const [smaller, larger] = a.size < b.size ? [a, b] : [b, a];
  let shared = 0;
  for (const feature of smaller) if (larger.has(feature)) shared++;
  return (shared / a.size + shared / b.size) / 2;
}

/**
 * The runs of unpaired children that follow the same sibling on both sides, and then, reversed, those
 * that precede the same one. Children that have changed parents are passed over.
 */
function* facingGaps<Node extends Pairable<Node>>(
  oldParent: Node,
  newParent: Node,
): Generator<[olds: Node[], news: Node[]]> {
  for (const isReversed of [false, true]) {
    const gapsOf = (parent: Node, other: Node): Map<Node, Node[]> => {
      let gap: Node[] = [];
      const gaps = new Map([[parent, gap]]);
      for (const child of isReversed ? parent.children.toReversed() : parent.children) {
        if (!child.partner) gap.push(child);
        else if (child.partner.parent === other) gaps.set(child, (gap = []));
      }
      return gaps;
    };
    const oldGaps = gapsOf(oldParent, newParent);
    for (const [{ partner }, news] of gapsOf(newParent, oldParent)) {
      const olds = partner && oldGaps.get(partner);
      if (olds?.length && news.length > 0) yield [olds, news];
    }
  }
}
