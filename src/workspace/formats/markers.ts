/**
 * Whether what starts a line is a list's marker, or part of its words as in `E. coli`, `12. Mai` and
 * `+ 2 guests`. One line cannot tell, so the lines around it have to agree.
 */
import type { Line } from "./lines.js";

/** In the languages that write a day as `12.`, and English. */
const MONTH =
  /^(?:jan(?:uary?)?|jänner|feb(?:ruary?)?|mär(?:z)?|mar(?:ch|ts|s)?|apr(?:il)?|ma[ijy]|ju[nl][iey]?|aug(?:ust)?|sep(?:t|tember)?|o[ck]t(?:ober)?|nov(?:ember)?|de[csz](?:ember)?)(?!\p{L})/iu;
const INITIAL = /^[A-Z]\.$/;
const ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx".split(" ");

type Item = Line & { kind: "item" };

/** Items at one indent whose numbers follow each other. */
interface Run {
  readonly start: number;
  readonly items: Item[];
}

/** The lines at one indent under one parent. */
interface Level {
  readonly indent: number;
  readonly parent: Line | undefined;
  last: Line;
  readonly numbered: Item[];
}

export function startsWithDate({ marker, text }: Item): boolean {
  return /^\d\d?\.$/.test(marker) && MONTH.test(text);
}

/** The items and headings that should be read as prose, marker and all. */
export function doubtfulLines(lines: readonly Line[]): Set<Line> {
  const filled = lines.filter(({ kind }) => kind !== "blank" && kind !== "rule");
  const doubtful = new Set<Line>(filled.filter(isNumbered));
  for (const level of levelsOf(filled)) {
    const isInList = level.parent?.kind === "item" && !doubtful.has(level.parent);
    for (const item of agreeing(level, isInList)) doubtful.delete(item);
  }
  for (const item of subsections(filled, doubtful)) doubtful.delete(item);

  const marked = filled.filter((line) => line.kind !== "prose" && !doubtful.has(line));
  if (marked.length === 1 && isLikelyText(marked[0])) doubtful.add(marked[0]);
  return doubtful;
}

function isNumbered(line: Line): line is Item {
  return line.kind === "item" && /^\(?\w.*[.)]$/.test(line.marker);
}

/** For the only marker in a text: `- 5 °C`, `§  12` and `# of guests`. */
function isLikelyText(line: Line): boolean {
  if (line.kind === "heading") return /^[\p{Ll}\d]/u.test(line.text);
  return line.kind === "item" && !line.hasBox && /^[-+–*§v]\s+\d/.test(line.whole);
}

/** Parents come before their children. */
function levelsOf(lines: readonly Line[]): Level[] {
  const [all, open] = [new Array<Level>(), new Array<Level>()];
  for (const line of lines) {
    while ((open.at(-1)?.indent ?? -1) > line.indent) open.pop();
    let level = open.at(-1);
    if (level?.indent !== line.indent) {
      level = { indent: line.indent, parent: level?.last, last: line, numbered: [] };
      for (const levels of [all, open]) levels.push(level);
    }
    level.last = line;
    if (isNumbered(line) && !startsWithDate(line)) level.numbered.push(line);
  }
  return all;
}

function agreeing({ numbered }: Level, isInList: boolean): Item[] {
  const isAllOnes = numbered.length > 1 && numbered.every(({ marker }) => marker === "1.");
  if (isAllOnes || numbered.some(({ hasBox }) => hasBox)) return numbered;
  const runs = runsOf(numbered).filter(({ start, items }) => {
    const { marker } = items[0];
    const canStandAlone = isInList && !INITIAL.test(marker);
    if (start === 1 || marker.endsWith(")")) return canStandAlone || items.length > 1;
    // Three numbers in a row may be the middle of a list. Initials, as in `J. Smith`, `K. Jones`, are
    // not.
    return /^\d/.test(marker) && items.length > 2;
  });
  const agreed = new Set(runs.flatMap(({ items }) => items));
  // `A. Smith` and `B. Jones` are names too, if `J. Doe` is among them.
  const hasNames = numbered.some((item) => INITIAL.test(item.marker) && !agreed.has(item));
  return [...agreed].filter(({ marker }) => !(hasNames && INITIAL.test(marker)));
}

/** `i.` can be in two runs: one of letters, and one of Roman numerals. */
function runsOf(items: readonly Item[]): Run[] {
  const runs: Run[] = [];
  const byNextMarker = new Map<string, Run>();
  for (const item of items) {
    for (const [style, number] of readingsOf(item.marker)) {
      let run = byNextMarker.get(`${style} ${number}`);
      if (!run) runs.push((run = { start: number, items: [] }));
      run.items.push(item);
      byNextMarker.delete(`${style} ${number}`);
      byNextMarker.set(`${style} ${number + 1}`, run);
    }
  }
  return runs;
}

/** The ways to read a marker, each as the first marker of its style and a number. */
function readingsOf(marker: string): [style: string, number: number][] {
  const label = marker.replace(/^\(|.$/g, "");
  const lower = label.toLowerCase();
  const style = (first: string): string =>
    marker.replace(label, label === lower ? first : first.toUpperCase());
  const readings: [string, number][] = [];
  if (/^\d+$/.test(label)) readings.push([style("1"), Number(label)]);
  if (/^[a-z]$/.test(lower)) readings.push([style("a"), parseInt(lower, 36) - 9]);
  if (ROMAN.includes(lower)) readings.push([style("i"), ROMAN.indexOf(lower) + 1]);
  return readings;
}

/** `2.1.` after `2.`, and `2.2.` after that. Anywhere else they are dates or versions. */
function subsections(lines: readonly Line[], doubtful: ReadonlySet<Line>): Item[] {
  const found: Item[] = [];
  const expected = new Map<string, Item>();
  for (const item of lines.filter(isNumbered)) {
    const parts = item.marker.slice(0, -1).split(".").map(Number);
    const before = expected.get(parts.join("."));
    if (before) found.push(before, item);
    else if (parts.length > 1 || (doubtful.has(item) && item.marker !== "1.")) continue;
    expected.set([...parts, 1].join("."), item);
    if (before) expected.set(parts.with(-1, parts[parts.length - 1] + 1).join("."), item);
  }
  return found.filter((item) => !startsWithDate(item));
}
