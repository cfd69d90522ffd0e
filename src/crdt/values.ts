import { field, shorten, Table } from "./table.js";
import type { Scalar } from "./types.js";

/** An index into `scalars` or, if it is negative, a stretch's number negated. */
export type ValueRef = number;

const TEXT = field(0);
const START = field(1);
const END = field(2);

/**
 * The scalars that `put` operations place. A string may be held as a stretch of its batch's text, and
 * cut out whenever it is read. Loading then makes no object for each, which spares the garbage
 * collector most of its work and more memory than the strings themselves take.
 */
export class Values {
  private readonly scalars: Scalar[] = [];
  private readonly texts: string[] = [];
  private stretches: Table | undefined = undefined;

  get(ref: ValueRef): Scalar {
    const { stretches } = this;
    if (ref >= 0 || !stretches) return this.scalars[ref];
    const text = this.texts[stretches.get(-ref, TEXT)];
    return text.slice(stretches.get(-ref, START), stretches.get(-ref, END));
  }

  add(value: Scalar): ValueRef {
    return this.scalars.push(value) - 1;
  }

  addStretch(text: string, start: number, end: number): ValueRef {
    const { texts } = this;
    const stretches = (this.stretches ??= new Table(3));
    // An equal text is replaced too, so that the next comparison is of identical strings, and ends at once.
    const isKnown = texts.length > 0 && texts[texts.length - 1] === text;
    texts[isKnown ? texts.length - 1 : texts.length] = text;
    const stretch = stretches.add();
    stretches.set(stretch, TEXT, texts.length - 1);
    stretches.set(stretch, START, start);
    stretches.set(stretch, END, end);
    return -stretch;
  }

  /** Copies a value from another Values, without cutting a string out of its text. */
  copy({ scalars, texts, stretches }: Values, ref: ValueRef): ValueRef {
    if (ref >= 0 || !stretches) return this.add(scalars[ref]);
    const text = texts[stretches.get(-ref, TEXT)];
    return this.addStretch(text, stretches.get(-ref, START), stretches.get(-ref, END));
  }

  /** Makes room for all the values of another Values. */
  reserveFor({ stretches }: Values): void {
    if (stretches?.last) (this.stretches ??= new Table(3)).reserve(stretches.last);
  }

  /** Takes back the newest value. */
  retract(ref: ValueRef): void {
    if (ref >= 0) this.scalars.pop();
    else this.stretches?.truncate(-ref - 1);
  }

  clear(): void {
    shorten(this.scalars, 0);
    shorten(this.texts, 0);
    this.stretches?.rewind();
  }
}
