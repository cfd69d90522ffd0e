import { type LineEdit, lineEdits } from "./line-edits.js";

type Lines = readonly string[];

interface SidedEdit extends LineEdit {
  side: "one" | "other" | "both";
}

/**
 * `base` with the edits of both sides, or undefined if they collide. It is the same whichever side is
 * given first.
 */
export function mergeLines(base: Lines, one: Lines, other: Lines): string[] | undefined {
  const edits = [
    ...lineEdits(base, one).map((edit): SidedEdit => ({ ...edit, side: "one" })),
    ...lineEdits(base, other).map((edit): SidedEdit => ({ ...edit, side: "other" })),
  ].sort((a, b) => a.start - b.start || a.end - b.end || a.lines.length - b.lines.length);

  const kept: SidedEdit[] = [];
  for (const edit of edits) {
    const last = kept.at(-1);
    if (last && includes(last, edit)) {
      if (includes(edit, last)) last.side = "both";
    } else {
      if (last && includes(edit, last)) kept.pop();
      kept.push(edit);
    }
  }
  if (kept.some((edit, at) => at > 0 && collide(base, kept[at - 1], edit))) return undefined;

  const pieces = kept.flatMap(({ start, lines }, at) => [
    base.slice(at > 0 ? kept[at - 1].end : 0, start),
    lines,
  ]);
  return [...pieces.flat(), ...base.slice(kept.at(-1)?.end)];
}

/** Whether making `outer` makes `inner` too. */
function includes(outer: SidedEdit, inner: SidedEdit): boolean {
  const [above, below] = [inner.start - outer.start, outer.end - inner.end];
  if (above < 0 || below < 0 || outer.side === inner.side) return false;
  if (inner.lines.length === 0) return outer.lines.length === 0;
  const isAt = (offset: number): boolean =>
    inner.lines.every((line, at) => outer.lines[offset + at] === line);
  return isAt(above) || isAt(outer.lines.length - below - inner.lines.length);
}

/** `first` starts no later than `second`. */
function collide(base: Lines, first: SidedEdit, second: SidedEdit): boolean {
  if (second.start < first.end) return true;
  if (first.side === second.side || first.side === "both" || second.side === "both") return false;
  // Two insertions at one place have no order.
  if (first.start === second.end) return true;

  // Both sides may have added the same line, and the searches have put it in different places.
  if (![first, second].some(({ start, end, lines }) => lines.length > end - start)) return false;
  const [above, below] = [new Set(first.lines), new Set(second.lines)];
  return (
    second.lines.some((line) => line.trim() !== "" && above.has(line)) &&
    base.slice(first.end, second.start).every((line) => above.has(line) || below.has(line))
  );
}
