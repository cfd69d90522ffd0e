import type { Random } from "../../../src/crdt/testing/random.js";

const LINES = 9;
/** Some files are large, so that a kill can strike in the middle of a transfer. */
const LARGE = { chance: 0.05, padding: 400_000 };

/** Where the lines that nobody gave up are in the end. */
export interface LineAudit {
  readonly onDisk: number;
  /** Those that are only among the earlier versions, or in the trash. */
  readonly inHistory: string[];
  readonly problems: string[];
}

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];
const labelOf = (line: string): string => line.slice(0, 40).replace(/[.\n]+$/, "");

/**
 * Makes texts in which no line is ever written twice, and knows which lines a user has read and then
 * replaced or deleted. Every other line must survive, in its own text or in a merge.
 */
export class LineLedger {
  private readonly written = new Set<string>();
  private readonly givenUp = new Set<string>();
  private readonly texts = new Set<string>();
  private made = 0;

  newText(who: string, random: Random): string {
    const padding = random.chance(LARGE.chance) ? random.below(LARGE.padding) : 0;
    return Array.from({ length: LINES }, (_, at) => this.newLine(who, at ? 0 : padding)).join("");
  }

  /** `text`, with a new line in place of the one at this index, counted round from its start. */
  withNewLine(who: string, text: string, at: number): string {
    const lines = linesOf(text);
    lines[at % Math.max(1, lines.length)] = this.newLine(who, 0);
    return lines.join("");
  }

  /** Notes that a user who had read `before` left `after` in its place. Returns that in short. */
  record(before: string, after: string): string {
    const [old, now] = [linesOf(before), linesOf(after)];
    const [gone, fresh] = [
      old.filter((it) => !now.includes(it)),
      now.filter((it) => !old.includes(it)),
    ];
    for (const line of gone) this.givenUp.add(line);
    for (const line of fresh) this.written.add(line);
    this.texts.add(after);
    return `-[${gone.map(labelOf).join()}] +[${fresh.map(labelOf).join()}]`;
  }

  /** How many of these texts no user wrote, so that a merge must have made them. */
  countMerged(texts: readonly string[]): number {
    return texts.filter((text) => !this.texts.has(text)).length;
  }

  /** Holds it against the texts on a disk, and those that can be read of all versions and the trash. */
  audit(disk: readonly string[], history: readonly string[]): LineAudit {
    const [shown, stored] = [disk, history].map((texts) => new Set(texts.flatMap(linesOf)));
    const owed = [...this.written].filter((line) => !this.givenUp.has(line));
    const absent = owed.filter((line) => !shown.has(line));
    const lost = absent.filter((line) => !stored.has(line));
    const foreign = [...new Set([...shown, ...stored])].filter((line) => !this.written.has(line));
    return {
      onDisk: owed.length - absent.length,
      inHistory: absent.filter((line) => stored.has(line)).map(labelOf),
      problems: [
        ...lost.map((line) => `The line "${labelOf(line)}" is lost.`),
        ...foreign.map((line) => `Nobody wrote the line "${labelOf(line)}".`),
      ],
    };
  }

  private newLine(who: string, padding: number): string {
    return `${who} ${++this.made}${".".repeat(padding)}\n`;
  }
}
