/** Which line of an edited list is which task. Markdown has no IDs, so it goes by the evidence. */
import type { OutlineTask } from "../outline.js";
import {
  pair,
  type Pairable,
  pairInOrder,
  pairNeighbours,
  pairReplaced,
  pairSimilar,
  pairUnique,
  Signatures,
  unpaired,
} from "./pairing.js";

/** Only this much of a name counts towards its likeness to another. */
const MAX_COMPARED_LENGTH = 300;

export interface TaskLine extends Pairable<TaskLine> {
  readonly task: Omit<OutlineTask, "kind" | "children">;
  /** Whether it stands for an item that is not a task, and so cannot be edited. */
  readonly isForeign?: boolean;
}

/** Each side has the list itself first, and parents before their children. */
export function pairTasks(allOlds: readonly TaskLine[], news: readonly TaskLine[]): void {
  pair(allOlds[0], news[0]);
  const signatureOf = sign([...allOlds, ...news]);
  pairForeign(allOlds, news, signatureOf);
  const olds = allOlds.filter(({ isForeign }) => !isForeign);

  // The same text. Duplicates are told apart by what they hold, and then by where they are.
  pairUnique(olds, news, nameOf);
  pairUnique(olds, news, signatureOf);
  pairByChildren(news, (old, fresh) => nameOf(old) === nameOf(fresh));
  pairDownwards(news, pairNamesakes);

  // Texts that are on one side only come next, since their pairs show where more duplicates belong.
  pairSimilar(withoutNamesakes(olds, news), withoutNamesakes(news, olds), trigramsOf);
  pairDownwards(news, pairNamesakes);
  pairInOrder(olds, news, signatureOf);
  pairInOrder(olds, news, nameOf);
  pairSimilar(olds, news, trigramsOf);

  // Wholly new words, on a line that has kept its children, its note or its place.
  pairByChildren(news, () => true);
  const hasNote = ({ task }: TaskLine): boolean => !!task.note;
  pairUnique(olds.filter(hasNote), news.filter(hasNote), ({ task }) => task.note ?? "");
  pairDownwards(news, (old, fresh) => pairReplaced(old, fresh, couldBeRetyped));
}

function nameOf({ task }: TaskLine): string {
  return task.name;
}

/** Lines have the same signature if they and all under them are the same, ticks aside. */
function sign(lines: readonly TaskLine[]): (line: TaskLine) => number {
  const [signatures, byLine] = [new Signatures(), new Map<TaskLine, number>()];
  for (const line of lines.toReversed()) {
    const { name, note, due, assignee } = line.task;
    const children = line.children.map((child) => byLine.get(child));
    byLine.set(line, signatures.of(JSON.stringify([name, note ?? "", due, assignee, children])));
  }
  return (line) => byLine.get(line) ?? -1;
}

/** A foreign item is paired only with its own lines, unedited. A blank task can look just the same. */
function pairForeign(
  olds: readonly TaskLine[],
  news: readonly TaskLine[],
  signatureOf: (line: TaskLine) => number,
): void {
  const foreign = olds.filter(({ isForeign, parent }) => isForeign && !parent?.isForeign);
  const keyOf = (line: TaskLine): string => `${line.task.done} ${signatureOf(line)}`;
  const keys = new Set(foreign.map(keyOf));
  if (keys.size === 0) return;
  const alike = olds.filter((old) => !old.parent?.isForeign && keys.has(keyOf(old)));
  pairInOrder(alike, news, (line) => `${keyOf(line)} ${line.parent?.task.name}`);
  pairInOrder(foreign, news, keyOf);
  for (const { isForeign, children, partner } of olds) {
    if (!isForeign || !partner) continue;
    for (const [at, child] of children.entries()) {
      const twin = partner.children[at];
      if (twin.partner) twin.partner.partner = undefined;
      pair(child, twin);
    }
  }
}

/** Calls `pairChildren` on each pair that has unpaired children, those that it makes included. */
function pairDownwards(
  news: readonly TaskLine[],
  pairChildren: (old: TaskLine, fresh: TaskLine) => void,
): void {
  for (const fresh of news) {
    if (fresh.partner && unpaired(fresh.children).length > 0) pairChildren(fresh.partner, fresh);
  }
}

function pairNamesakes(old: TaskLine, fresh: TaskLine): void {
  // A foreign line's key is a number, which equals no name.
  const keys = [
    (line: TaskLine) => (line.isForeign ? 0 : `${line.task.done} ${nameOf(line)}`),
    (line: TaskLine) => (line.isForeign ? 0 : nameOf(line)),
  ];
  for (const keyOf of keys) pairNeighbours(old, fresh, keyOf);
  for (const keyOf of keys) pairInOrder(old.children, fresh.children, keyOf);
}

/** Pairs a line with the task that held most of its paired children. */
function pairByChildren(
  news: readonly TaskLine[],
  isAllowed: (old: TaskLine, fresh: TaskLine) => boolean,
): void {
  for (const fresh of unpaired(news).reverse()) {
    const votes = new Map<TaskLine, number>();
    for (const { partner } of fresh.children) {
      const old = partner?.parent;
      if (old && !old.partner && !old.isForeign && isAllowed(old, fresh)) {
        votes.set(old, (votes.get(old) ?? 0) + 1);
      }
    }
    const best = [...votes].sort((a, b) => b[1] - a[1]).at(0);
    if (best) pair(best[0], fresh);
  }
}

function withoutNamesakes(lines: readonly TaskLine[], others: readonly TaskLine[]): TaskLine[] {
  const names = new Set(unpaired(others).map(nameOf));
  return lines.filter((line) => !names.has(nameOf(line)));
}

function trigramsOf({ task }: TaskLine): Set<string> {
  const text = ` ${task.name.slice(0, MAX_COMPARED_LENGTH).toLowerCase()} `;
  const trigrams = new Set<string>();
  for (let at = 0; at + 3 <= text.length; at++) trigrams.add(text.slice(at, at + 3));
  return trigrams;
}

/** A line that took its note or its children with it was deleted, and belongs whole in the trash. */
function couldBeRetyped(old: TaskLine, fresh: TaskLine): boolean {
  const hasLostNote = !!old.task.note && !fresh.task.note;
  const hasLostChildren = unpaired(old.children).length > 0 && fresh.children.length === 0;
  return !old.isForeign && !hasLostNote && !hasLostChildren;
}
