/** The lines in which a text differs from another, for a person to compare. */
import { difference } from "../../text/difference.js";
import { truncate } from "../../text/graphemes.js";
import { lineEdits } from "./line-edits.js";

const CONTEXT_LINES = 2;
/** Of a long line, this much is shown on either side of what differs, and this much of that. */
const MAX_CONTEXT_LENGTH = 120;
const MAX_MARKED_LENGTH = 600;

const words = new Intl.Segmenter(undefined, { granularity: "word" });

/** Lines are numbered from 1. */
export type ComparedRow =
  | { readonly type: "same"; readonly number: number; readonly text: string }
  | ({ readonly type: "differs"; readonly number: number } & MarkedLine)
  /** Lines that only the other text has. */
  | { readonly type: "absent"; readonly count: number }
  /** Equal lines that are left out. */
  | { readonly type: "skipped"; readonly count: number };

interface MarkedLine {
  readonly before: string;
  /** The words that differ, where the other text has a line that this one stands for. */
  readonly marked: string;
  readonly after: string;
}

/** Lines from the first index up to the second. */
type Range = readonly [start: number, end: number];

export class Comparison {
  private readonly own: readonly string[];
  private readonly other: readonly string[];
  private readonly places: { own: Range; other: Range }[] = [];

  /** Comparing the same two from the other side, with the other `isFirst`, finds the same places. */
  constructor(own: string, other: string, isFirst: boolean) {
    [this.own, this.other] = [linesOf(own), linesOf(other)];
    let shift = 0;
    const edits = isFirst ? lineEdits(this.own, this.other) : lineEdits(this.other, this.own);
    for (const { start, end, lines } of edits) {
      const first: Range = [start, end];
      const second: Range = [start + shift, start + shift + lines.length];
      shift += lines.length - (end - start);
      this.places.push(isFirst ? { own: first, other: second } : { own: second, other: first });
    }
  }

  get isSame(): boolean {
    return this.places.length === 0;
  }

  /** They are made as they are asked for, since there can be a million. */
  *rows(): Generator<ComparedRow> {
    let next = 0;
    for (const [at, { own, other }] of this.places.entries()) {
      const [start, end] = own;
      yield* this.equalRows([next, start], at > 0, true);
      for (let line = start; line < end; line++) {
        const twin = other[0] + line - start;
        const text = this.own[line];
        yield {
          type: "differs",
          number: line + 1,
          ...mark(text, twin < other[1] ? this.other[twin] : undefined),
        };
      }
      const count = other[1] - other[0] - (end - start);
      if (count > 0) yield { type: "absent", count };
      next = end;
    }
    yield* this.equalRows([next, this.own.length], true, false);
  }

  private *equalRows(
    [start, end]: Range,
    hasAbove: boolean,
    hasBelow: boolean,
  ): Generator<ComparedRow> {
    const skipFrom = start + (hasAbove ? CONTEXT_LINES : 0);
    const count = end - (hasBelow ? CONTEXT_LINES : 0) - skipFrom;
    for (let line = start; line < end; line++) {
      if (line === skipFrom && count > 1) {
        yield { type: "skipped", count };
        line += count - 1;
      } else
        yield { type: "same", number: line + 1, text: startOf(this.own[line], MAX_CONTEXT_LENGTH) };
    }
  }
}

function linesOf(text: string): string[] {
  return text === "" ? [] : text.replace(/\n$/, "").split("\n");
}

function mark(line: string, twin: string | undefined): MarkedLine {
  if (twin === undefined)
    return { before: "", marked: startOf(line, MAX_MARKED_LENGTH), after: "" };
  const { start, deleteCount } = difference(line, twin);
  const segments = words.segment(line);
  const last = segments.containing(Math.max(start, start + deleteCount - 1));
  const end = last ? last.index + last.segment.length : line.length;
  // A word can be as long as its line.
  const wordStart = segments.containing(start)?.index ?? start;
  const from = start - wordStart > MAX_CONTEXT_LENGTH ? truncate(line, start).length : wordStart;
  return {
    before: endOf(line.slice(0, from), MAX_CONTEXT_LENGTH),
    marked: startOf(line.slice(from, end), MAX_MARKED_LENGTH),
    after: startOf(line.slice(end), MAX_CONTEXT_LENGTH),
  };
}

function startOf(text: string, length: number): string {
  return text.length > length ? `${truncate(text, length)}…` : text;
}

function endOf(text: string, length: number): string {
  return text.length > length
    ? `…${text.slice(truncate(text, text.length - length).length)}`
    : text;
}
