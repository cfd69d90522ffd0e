/** What was done to a text, as edits of whole lines. */
import { diffArrays } from "diff";

/** The old lines from `start` up to `end` were replaced by `lines`. Either part may be empty. */
export interface LineEdit {
  readonly start: number;
  readonly end: number;
  readonly lines: readonly string[];
}

/** Myers's search takes up to lines × differences steps, so it stops at the first of these limits. */
const MAX_DIFFERENCES = 1000;
const MAX_STEPS = 50_000_000;

/** Where the texts differ: `start` to `end` of the old one, and `from` to `to` of the new. */
interface Span {
  start: number;
  end: number;
  from: number;
  to: number;
  /** How many lines inside it the search had matched. */
  matched: number;
}

type Lines = readonly string[];

/**
 * In order, and none overlaps another. Where the search reaches its limit, everything from the first
 * difference to the last is one edit, which is still true.
 */
export function lineEdits(before: Lines, after: Lines): LineEdit[] {
  const whole = { start: 0, end: before.length, from: 0, to: after.length, matched: Infinity };
  const middle = trim(whole, before, after);
  const found = search(middle, before, after) ?? [middle];
  const spans = joinAmbiguous(found, before, after).flatMap((span) =>
    peelOffTail(trim(span, before, after), before, after),
  );
  return spans.flatMap((span, at) => {
    slideDown(span, before, after, spans.at(at + 1)?.start ?? before.length);
    return toEdits(span, before, after);
  });
}

function trim({ start, end, from, to, matched }: Span, before: Lines, after: Lines): Span {
  const size = end - start;
  while (start < end && from < to && before[start] === after[from])
    [start, from] = [start + 1, from + 1];
  while (start < end && from < to && before[end - 1] === after[to - 1])
    [end, to] = [end - 1, to - 1];
  return { start, end, from, to, matched: matched - (size - (end - start)) };
}

/** The spans between the lines of a longest common subsequence. Undefined past the limits. */
function search(within: Span, before: Lines, after: Lines): Span[] | undefined {
  // A line that only one text has cannot match, so it is left out and counts towards no limit.
  const numbers = new Map(after.slice(within.from, within.to).map((line, at) => [line, at]));
  const olds = indexesOf(before, within.start, within.end, numbers);
  const news = indexesOf(after, within.from, within.to, new Set(olds.map((at) => before[at])));
  const runs = diffArrays(
    olds.map((at) => numbers.get(before[at])),
    news.map((at) => numbers.get(after[at])),
    { maxEditLength: Math.min(MAX_DIFFERENCES, MAX_STEPS / (olds.length + news.length)) },
  );
  if (!runs) return undefined;

  const spans: Span[] = [];
  let { start, from } = within;
  const match = (end: number, to: number): void => {
    if (start < end || from < to) spans.push({ start, end, from, to, matched: 0 });
    [start, from] = [end + 1, to + 1];
  };
  let [old, fresh] = [0, 0];
  for (const { count, added, removed } of runs) {
    if (!added && !removed)
      for (let at = 0; at < count; at++) match(olds[old + at], news[fresh + at]);
    if (!added) old += count;
    if (!removed) fresh += count;
  }
  match(within.end, within.to);
  return spans;
}

function indexesOf(
  lines: Lines,
  start: number,
  end: number,
  among: Pick<Set<string>, "has">,
): number[] {
  const indexes: number[] = [];
  for (let at = start; at < end; at++) if (among.has(lines[at])) indexes.push(at);
  return indexes;
}

/**
 * Joins two spans if the lines between them all occur in the spans on one side too. The search could
 * as well have matched those, and a merge that trusted its choice might repeat or drop a line.
 */
function joinAmbiguous(spans: readonly Span[], before: Lines, after: Lines): Span[] {
  const joinsPrevious = new Set<number>();
  for (const isForward of [true, false]) {
    const changed = new Set<string>();
    for (let step = 1; step < spans.length; step++) {
      const later = isForward ? step : spans.length - step;
      const { start, end, from, to } = spans[isForward ? later - 1 : later];
      for (const line of [...before.slice(start, end), ...after.slice(from, to)]) changed.add(line);
      const between = before.slice(spans[later - 1].end, spans[later].start);
      if (between.every((line) => changed.has(line))) joinsPrevious.add(later);
      else changed.clear();
    }
  }
  const joined: Span[] = [];
  for (const [at, span] of spans.entries()) {
    const last = joinsPrevious.has(at) && joined.pop();
    const { end, to } = span;
    joined.push(last ? { ...last, end, to, matched: last.matched + span.start - last.end } : span);
  }
  return joined;
}

/**
 * A changed line and a paragraph added below it are one span. If the addition would also fit further
 * down, it becomes a span of its own, so that it slides to where the same addition alone would.
 */
function peelOffTail(span: Span, before: Lines, after: Lines): Span[] {
  const shared = Math.min(span.end - span.start, span.to - span.from);
  const [start, from] = [span.start + shared, span.from + shared];
  const isTail = shared > 0 && (start < span.end || from < span.to);
  if (!isTail || start >= before.length || before[start] !== after[from]) return [span];
  return [
    { ...span, end: start, to: from },
    { ...span, start, from },
  ];
}

/** Among repeated lines, an insertion or a deletion fits in several places. This picks the last. */
function slideDown(span: Span, before: Lines, after: Lines, limit: number): void {
  if (span.start < span.end && span.from < span.to) return;
  while (span.end < limit && before[span.start] === after[span.from]) {
    for (const key of ["start", "end", "from", "to"] as const) span[key]++;
  }
}

/** An edit for each line, if the span reads as well as lines that were changed in place. */
function toEdits({ start, end, from, to, matched }: Span, before: Lines, after: Lines): LineEdit[] {
  const lines = after.slice(from, to);
  const whole = [{ start, end, lines }];
  if (lines.length !== end - start) return whole;
  const inPlace = lines.flatMap((line, at) =>
    line === before[start + at] ? [] : { start: start + at, end: start + at + 1, lines: [line] },
  );
  return lines.length === 0 || lines.length - inPlace.length >= matched ? inPlace : whole;
}
