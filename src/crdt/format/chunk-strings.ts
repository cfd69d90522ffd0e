import { damaged } from "../errors.js";
import { field, Table } from "../table.js";
import type { ValueRef, Values } from "../values.js";

/** The parts of a batch that take strings. */
interface StringHolder {
  readonly ops: { readonly keys: string[]; readonly values: Values };
  addActor(name: string): number;
}

/** Below this many units, keeping a whole text for the sake of its values would not pay. */
const LONG_TEXT = 1024;
/** Thousands of values may share a long string. As one object, it is never compared with itself. */
const LONG_STRING = 256;

// Where a string is in the text.
const START = field(0);
const END = field(1);
// Its places among the batch's keys and actors, or UNUSED.
const KEY = field(2);
const ACTOR = field(3);
const UNUSED = -1;

/** The strings of the chunk that is being decoded. Each method takes a `string` field's number. */
export class ChunkStrings {
  private readonly strings = new Table(4);
  private text = "";
  private used = 0;

  constructor(private readonly batch: StringHolder) {}

  begin(text: string): void {
    this.text = text;
    this.used = 0;
    this.strings.rewind();
  }

  /** The next `length` units of the text. Nothing can point back to them. */
  take(length: number): string {
    return this.text.slice(this.skip(length), this.used);
  }

  string(code: number): string {
    return this.batch.ops.keys[this.key(code)];
  }

  /** An index into the batch's keys. */
  key(code: number): number {
    return this.keep(this.find(code));
  }

  /** An index into the batch's actors. */
  actor(code: number): number {
    const { strings } = this;
    const string = this.find(code);
    if (strings.get(string, ACTOR) === UNUSED) {
      strings.set(string, ACTOR, this.batch.addActor(this.cut(string)));
    }
    return strings.get(string, ACTOR);
  }

  value(code: number): ValueRef {
    const { strings, text } = this;
    const { keys, values } = this.batch.ops;
    const string = this.find(code);
    const start = strings.get(string, START);
    const end = strings.get(string, END);
    const isStretch = text.length >= LONG_TEXT && end - start < LONG_STRING;
    return isStretch ? values.addStretch(text, start, end) : values.add(keys[this.keep(string)]);
  }

  /** An even code is a new string's length; an odd one points back to an earlier string. */
  private find(code: number): number {
    const { strings } = this;
    if (code & 1) {
      if (code >> 1 >= strings.last) throw damaged("a string points at nothing");
      return (code >> 1) + 1;
    }
    const string = strings.add();
    strings.set(string, START, this.skip(code >> 1));
    strings.set(string, END, this.used);
    strings.set(string, KEY, UNUSED);
    strings.set(string, ACTOR, UNUSED);
    return string;
  }

  /** Returns where the skipped units start. */
  private skip(length: number): number {
    const start = this.used;
    if (length > this.text.length - start) throw damaged("a string runs past the text");
    this.used += length;
    return start;
  }

  /** However often a string is named, it is cut out once, and kept among the batch's keys. */
  private keep(string: number): number {
    const { strings } = this;
    if (strings.get(string, KEY) === UNUSED) {
      strings.set(string, KEY, this.batch.ops.keys.push(this.cut(string)) - 1);
    }
    return strings.get(string, KEY);
  }

  private cut(string: number): string {
    return this.text.slice(this.strings.get(string, START), this.strings.get(string, END));
  }
}
