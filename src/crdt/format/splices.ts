/** The fields of a splice, and runs of keystrokes: all that batch format 2 adds. */
import { damaged } from "../errors.js";
import { NOTHING_DELETED, Run } from "../text/keystrokes.js";
import type { Character, CharacterRange, Splice } from "../types.js";
import { type ByteReader, type ByteWriter, unzigzag, zigzag } from "./bytes.js";
import type { ChunkStrings } from "./chunk-strings.js";
import { MAX_COUNTER, SpliceFlag } from "./layout.js";

/** What the next splice is written relative to. Edits cluster, so the distances are short. */
export class SpliceCursor {
  /** The character that was last written or named. */
  protected actor: string | undefined = undefined;
  protected index = 0;
  /** The index after the last insertion. */
  protected nextIndex = 0;

  /** To be called after each splice. */
  pass({ text, index, deleted }: Splice, author: string): void {
    if (text !== "") {
      this.actor = author;
      this.nextIndex = index + text.length;
      this.index = this.nextIndex - 1;
    } else if (deleted.length > 0) this.index = deleted[deleted.length - 1].index;
  }

  /** To be called after `steps` more keystrokes. */
  passRun(run: Run, steps: number): void {
    this.index += run === Run.Backspacing ? -steps : steps;
    if (run === Run.Typing) this.nextIndex += steps;
  }
}

export function spliceFlags({ text, side, deleted }: Splice): number {
  const inserts = text === "" ? 0 : SpliceFlag.Inserts | (side === "left" ? SpliceFlag.Left : 0);
  return inserts | (deleted.length > 0 ? SpliceFlag.Deletes : 0);
}

export class SpliceEncoder extends SpliceCursor {
  constructor(
    private readonly body: ByteWriter,
    private readonly text: ByteWriter,
    private readonly writeString: (value: string) => void,
  ) {
    super();
  }

  write({ text, index, parent, deleted }: Splice): void {
    const { body } = this;
    if (deleted.length > 0) body.uint(deleted.length);
    for (const range of deleted) {
      this.character(range);
      body.uint(range.length);
    }
    if (text === "") return;
    this.character(parent);
    body.uint(zigzag(index - this.nextIndex));
    body.uint(text.length);
    this.text.text(text);
  }

  private character(character: Character | null): void {
    if (!character) return this.body.byte(0);
    const { actor, index } = character;
    const isNewActor = actor !== this.actor;
    this.body.uint(1 + 2 * zigzag(index - this.index) + (isNewActor ? 1 : 0));
    if (isNewActor) this.writeString(actor);
    this.actor = actor;
    this.index = index;
  }
}

export class SpliceDecoder extends SpliceCursor {
  constructor(
    private readonly reader: ByteReader,
    private readonly strings: ChunkStrings,
  ) {
    super();
  }

  read(flags: number): Splice {
    const { reader } = this;
    const deleted = flags & SpliceFlag.Deletes ? this.ranges() : NOTHING_DELETED;
    if (!(flags & SpliceFlag.Inserts))
      return { text: "", index: 0, parent: null, side: "right", deleted };
    const parent = this.character();
    const index = checkIndex(this.nextIndex + unzigzag(reader.longUint()));
    const text = this.strings.take(reader.uint());
    if (text === "") throw damaged("a splice inserts nothing");
    return { text, index, parent, side: flags & SpliceFlag.Left ? "left" : "right", deleted };
  }

  private ranges(): CharacterRange[] {
    const count = this.reader.uint();
    // An array that has been pushed to keeps spare room, and the history keeps this one.
    if (count === 1) return [this.range()];
    const ranges: CharacterRange[] = [];
    while (ranges.length < count) ranges.push(this.range());
    return ranges;
  }

  private range(): CharacterRange {
    const first = this.character();
    const length = this.reader.uint();
    if (!first) throw damaged("a splice deletes the start of a string");
    return { actor: first.actor, index: first.index, length };
  }

  private character(): Character | null {
    const code = this.reader.longUint() - 1;
    if (code < 0) return null;
    const isNewActor = code & 1;
    if (isNewActor) this.actor = this.strings.string(this.reader.uint());
    if (this.actor === undefined) throw damaged("a character has no actor");
    this.index = checkIndex(this.index + unzigzag((code - isNewActor) / 2));
    return { actor: this.actor, index: this.index };
  }
}

export function checkIndex(index: number): number {
  if (index < 0 || index > MAX_COUNTER) throw damaged("a character is out of range");
  return index | 0;
}
