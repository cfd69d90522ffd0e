import { takeFields } from "./fields.js";
import { asProse, type Line, outdent, readLine } from "./lines.js";
import { applyMetadata, isLogseqPage, isMetadata, takeState } from "./logseq.js";
import { unescapeText } from "./markdown-text.js";
import { doubtfulLines, startsWithDate } from "./markers.js";
import type { Outline } from "./outline.js";
import { OutlineBuilder } from "./outline-builder.js";
import { FormatError } from "./source.js";

/** As in CommonMark, one column more is a slip, and four beyond the text are code. */
const NESTING_INDENT = 2;
const CODE_INDENT = 4;
const QUOTES = /^(?:\s{0,99}>){1,99} ?/;
const FENCE = /^(?:`{3,}(?=[^`]*$)|~{3,})/;
/** With at most a language after it, unlike a decorated name such as `~~~ Monday ~~~`. */
const ONLY_FENCE = /^(`{3,}|~{3,}) ?[\w+#-]*$/;

/** List items and headings become tasks, and all other text notes. A title on top names the list. */
export function readMarkdown(text: string, name: string): Outline {
  return new MarkdownReader(text.split("\n"), name, true).read();
}

/** For an export that was edited. It is never taken for a Logseq page, whose properties are dropped. */
export function readEditedMarkdown(text: string, name: string): Outline {
  return new MarkdownReader(text.split("\n"), name, false).read();
}

/** CommonMark's own markers always make an item. Others do if the lines around them agree. */
function resolveMarkers(lines: readonly Line[]): Line[] {
  const doubtful = doubtfulLines(lines);
  return lines.map((line) => {
    if (line.kind !== "item" || !doubtful.has(line)) return line;
    if (!/^(?:[-*+]|\d+[.)])$/.test(line.marker)) return asProse(line);
    const startsWithYear = /^\d{4}/.test(line.marker);
    return startsWithYear || startsWithDate(line) ? { ...line, text: line.whole } : line;
  });
}

class MarkdownReader {
  private readonly builder: OutlineBuilder;
  /** The lines as if nothing were quoted, since a quotation can hold a list. */
  private readonly lines: Line[];
  /** The indent of the outermost items. */
  private readonly margin: number;
  private readonly isLogseq: boolean;
  private at = 0;

  constructor(
    private readonly sources: string[],
    name: string,
    mayBeLogseq: boolean,
  ) {
    this.builder = new OutlineBuilder(name, NESTING_INDENT);
    this.lines = resolveMarkers(
      sources.map((source) =>
        readLine(source.replace(QUOTES, (marks) => marks.slice(0, marks.indexOf(">")))),
      ),
    );
    this.isLogseq = mayBeLogseq && isLogseqPage(this.lines);
    this.margin = this.lines.reduce(
      (least, { kind, indent }) => (kind === "item" ? Math.min(least, indent) : least),
      Infinity,
    );
  }

  read(): Outline {
    this.readFrontMatter();
    while (this.at < this.lines.length) this.readBlock(this.lines[this.at]);
    return this.builder.finish();
  }

  private readFrontMatter(): void {
    const end = this.sources.findIndex((source, at) => at > 0 && source.trimEnd() === "---");
    if (this.sources[0].trimEnd() !== "---" || end < 0 || !/^[\w-]+:/.test(this.sources[1])) return;
    this.builder.list.note = this.sources.slice(1, end).join("\n");
    this.at = end + 1;
  }

  private readBlock(line: Line): void {
    const { builder } = this;
    const holder = builder.itemAround(line.indent);
    const fence = FENCE.exec(line.text)?.[0];
    if (line.kind === "blank" || line.kind === "rule") this.at++;
    else if (this.isLogseq && isMetadata(line)) this.readMetadata(line);
    else if (
      line.kind === "item" &&
      (builder.isInList || line.indent < this.margin + CODE_INDENT)
    ) {
      this.readItem(line);
    } else if (line.kind === "heading" && !holder) {
      builder.addHeading(unescapeText(line.text), line.level, ++this.at);
    } else if (fence) this.readFenced(line, fence, holder?.indent ?? -1);
    else if (line.text.startsWith("<!--")) this.readComment(line);
    else if (line.indent >= (holder?.textIndent ?? 0) + CODE_INDENT) this.readIndented(line);
    else if (!holder && this.isUnderlined()) this.readUnderlined(line);
    else this.readParagraph(line);
  }

  private readItem(line: Line & { kind: "item" }): void {
    const task = this.builder.addItem(line, this.at + 1);
    const fence = !line.hasBox && ONLY_FENCE.exec(line.text)?.[1];
    if (fence) {
      // The item is a block of code, and has no name.
      const indent = line.indent + line.hang;
      task.name = "";
      this.sources[this.at] = this.sources[this.at].replace(line.whole, () => line.text);
      return this.readFenced({ ...line, indent }, fence, line.indent);
    }
    const end = this.paragraphEnd();
    const texts = this.lines.slice(this.at, end).map(({ text }) => text);
    if (this.isLogseq && !line.hasBox) texts[0] = takeState(texts[0], task);
    task.name = texts
      .map((text) => unescapeText(takeFields(text, task)))
      .filter(Boolean)
      .join(" ");
    this.at = end;
  }

  /** The page's own properties, above its first block, are the list's note. */
  private readMetadata({ indent }: Line): void {
    const end = this.find((line) => !isMetadata(line));
    const owner = this.builder.ownerAt(indent);
    if (owner.kind === "list") return this.takeNote(indent, end, (source) => source.trim());
    applyMetadata(
      this.lines.slice(this.at, end).map(({ whole }) => whole),
      owner,
    );
    this.at = end;
  }

  private readUnderlined({ text }: Line): void {
    const level = this.lines[this.at + 1].text.startsWith("=") ? 1 : 2;
    this.builder.addHeading(unescapeText(text), level, this.at + 1);
    this.at += 2;
  }

  private readParagraph({ indent }: Line): void {
    this.takeNote(indent, this.paragraphEnd(), (source) => unescapeText(source.trim()));
  }

  /** A fence that is never closed ends with the item that it is in. */
  private readFenced({ indent }: Line, fence: string, holderIndent: number): void {
    const isQuoted = QUOTES.test(this.sources[this.at]);
    const lineAt = (at: number): Line => (isQuoted ? this.lines[at] : readLine(this.sources[at]));
    const closes = (at: number): boolean => {
      const { kind, text } = lineAt(at);
      return kind === "prose" && text.startsWith(fence) && text === fence[0].repeat(text.length);
    };
    let end = this.find(
      ({ kind }, at) => closes(at) || (kind === "item" && lineAt(at).indent <= holderIndent),
    );
    if (end === this.lines.length) this.checkHidesNoItems("block of code");
    else if (closes(end)) end++;
    this.takeNote(indent, end, (source) => outdent(source, indent));
  }

  private readComment({ indent }: Line): void {
    const closes = (at: number): boolean => this.sources[at].includes("-->");
    const last = closes(this.at) ? this.at : this.find((_, at) => closes(at));
    if (last === this.lines.length) this.checkHidesNoItems("comment");
    this.takeNote(indent, last + 1, (source) => outdent(source, indent));
  }

  private checkHidesNoItems(what: string): void {
    if (this.find(({ kind }) => kind === "item") === this.lines.length) return;
    throw new FormatError(
      `This ${what} is never closed, and would swallow the items below it.`,
      this.at + 1,
    );
  }

  private readIndented({ indent }: Line): void {
    let end = this.find((line) => line.kind !== "blank" && line.indent < indent);
    while (this.lines[end - 1].kind === "blank") end--;
    this.takeNote(indent, end, (source) => outdent(source, indent));
  }

  /** Gives the lines up to `end` to whatever holds text at `indent`. */
  private takeNote(indent: number, end: number, clean: (source: string) => string): void {
    const isFollowing = this.at > 0 && this.sources[this.at - 1].trim() !== "";
    const text = this.sources.slice(this.at, end).map(clean).join("\n");
    const owner = this.builder.ownerAt(indent);
    owner.note =
      owner.note === undefined ? text : owner.note + (isFollowing ? "\n" : "\n\n") + text;
    this.at = end;
  }

  private isUnderlined(at = this.at): boolean {
    const next = this.lines.at(at + 1);
    return next?.kind === "rule" && /^(?:=+|-+)$/.test(next.text);
  }

  private paragraphEnd(): number {
    const isName = this.lines[this.at].kind === "item";
    return this.find((line, at) => {
      const { kind, text, indent } = line;
      if (this.isLogseq && isMetadata(line)) return true;
      // A sentence that wraps just before a year is not a list that starts in the thousands.
      if (kind === "item") return isName || !/^\s*\d{4}\./.test(this.sources[at]);
      if (kind !== "prose" || FENCE.test(text) || text.startsWith("<!--")) return true;
      // Nor does a name run on into a table or a quotation.
      return (
        (indent === 0 && this.isUnderlined(at)) || (isName && /^\s*[|>]/.test(this.sources[at]))
      );
    });
  }

  /** The first line after this one that matches, or the end. */
  private find(matches: (line: Line, at: number) => boolean): number {
    let at = this.at + 1;
    while (at < this.lines.length && !matches(this.lines[at], at)) at++;
    return at;
  }
}
