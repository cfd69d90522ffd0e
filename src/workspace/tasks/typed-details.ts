/** A due date or a person, written into a task's name. */
import { readDay } from "./day-phrases.js";
import { type Details, MAX_ASSIGNEE_LENGTH } from "./details.js";
import { fold } from "../views/matching.js";

export interface Cut {
  readonly start: number;
  readonly end: number;
}

export interface TypedDetails extends Details {
  /** What to take out of the name. The last comes first, so no cut shifts the next one. */
  readonly cuts: readonly Cut[];
}

export interface TypingContext {
  readonly today: string;
  /** The names that `@` can stand for. The user's comes first. It is called only if needed. */
  readonly people: () => readonly string[];
}

const FIELD = /(?<![\\`])\[(due|assignee)::([^[\]\n]+)\]/gi;
/** Short forms are looked for this far from the end. */
const REACH = 120;
/** After these words, `due friday` and `@Ana` are part of a sentence. */
const BEFORE_DUE = /(?:\b(?:is|are|was|were|be|been|not|if|when|and|or)|['’](?:s|re|t))\s+$/i;
const BEFORE_PERSON =
  /(?:\b(?:to|with|for|from|of|on|at|about|and|or|cc|ask|call|email|tell|ping|thank|follow|meet)|@\S+)\s+$/i;

/**
 * Finds the details in a name, or returns undefined. The editor calls it at two moments.
 *
 * - **After a key has typed `]` or a space,** outside a composition, with the `caret`. It finds only
 *   what that key has completed, and what no more typing could change: `[due:: 2027-01-04]`,
 *   `[assignee:: Ana]` or `!fri `.
 * - **When the user ends a name that they have typed in,** with Enter or by leaving it, without a
 *   caret. It also finds the forms that count only at the end, in any order: `@Ana`, `due tomorrow`,
 *   `!4 jan`. A known `@Ana` counts at the start too. Do not call it for a name that the user only
 *   passed through, or straight after an undo, or what they meant as text would be taken again.
 *
 * Then make the cuts and call `putDetails` in one change, and in an undo step of its own, so that
 * undo gives the words back. The caret moves back by the length of the cuts before it.
 * In the page, call it as `detailsTyped(app, text, caret)`, which supplies the context and keeps this
 * code out of the first load.
 */
export function findTypedDetails(
  text: string,
  context: TypingContext,
  caret?: number,
): TypedDetails | undefined {
  const found =
    caret === undefined ? inFinishedName(text, context) : atCaret(text.slice(0, caret), context);
  if (found.length === 0) return undefined;
  const details: Details = {};
  for (const { key, value } of found) details[key] ??= value;
  const cuts = found.map(({ start, end }) => ({ start, end }));
  return { ...details, cuts: cuts.sort((a, b) => b.start - a.start) };
}

interface Found extends Cut {
  readonly key: keyof Details;
  readonly value: string;
}

function atCaret(before: string, context: TypingContext): Found[] {
  const all = [...bangsIn(before, context), ...fieldsIn(before, context)];
  return all.filter(({ end }) => end === before.length);
}

/** Each `!fri`, with the space after it. */
function bangsIn(text: string, { today }: TypingContext): Found[] {
  return [...text.matchAll(/(?<=^|\s)!(\S+)\s/g)].flatMap(
    ({ 0: bang, 1: word, index }): Found[] => {
      const value = readDay(word, today);
      return value ? [{ key: "due", value, start: index, end: index + bang.length }] : [];
    },
  );
}

function inFinishedName(text: string, context: TypingContext): Found[] {
  const fields = fieldsIn(text, context);
  const found: Found[] = [];
  const lacks = (key: keyof Details): boolean =>
    ![...found, ...fields].some((each) => each.key === key);
  // From the end backwards, for as long as there are details.
  let end = text.length;
  for (;;) {
    const rest = text.slice(0, end).trimEnd();
    const last =
      (fields.at(-1)?.end === rest.length && fields.pop()) ||
      (lacks("due") && dueAtEnd(rest, context)) ||
      (lacks("assignee") && personAtEnd(rest, context));
    if (!last) break;
    found.push({ ...last, end });
    end = last.start;
  }
  // In "Add a task" nothing was taken while typing, so a date can still be in the middle.
  const middle = lacks("due") && bangsIn(text.slice(0, fields.at(0)?.start ?? end), context).at(-1);
  const first =
    lacks("assignee") && personAtStart(text.slice(0, fields.at(0)?.start ?? end), context);
  return [...found, ...fields.reverse(), ...(middle ? [middle] : []), ...(first ? [first] : [])];
}

function fieldsIn(text: string, context: TypingContext): Found[] {
  return [...text.matchAll(FIELD)].flatMap(({ 0: field, 1: name, 2: typed, index }): Found[] => {
    const key = name.toLowerCase() === "due" ? "due" : "assignee";
    const value = key === "due" ? readDay(typed, context.today) : typed.trim();
    if (!value || value.length > MAX_ASSIGNEE_LENGTH) return [];
    return [
      { key, value, start: text.slice(0, index).trimEnd().length, end: index + field.length },
    ];
  });
}

function dueAtEnd(text: string, { today }: TypingContext): Found | undefined {
  const ending = endingAfter(/\s(?:!|due:? (?:on |by )?)/gi, text);
  if (!ending || (ending.sign !== "!" && BEFORE_DUE.test(ending.before))) return undefined;
  const value = readDay(ending.words, today);
  return value ? { key: "due", value, start: ending.start, end: text.length } : undefined;
}

function personAtEnd(text: string, context: TypingContext): Found | undefined {
  const ending = endingAfter(/\s@(?=\S)/g, text);
  if (!ending || BEFORE_PERSON.test(ending.before)) return undefined;
  // Someone new is one capitalized word, unlike `@home`, `@5pm` and `@types/node`.
  const newcomer = /^(?:\p{Lu}['’]?\p{Lu}?\p{Ll}|\p{Lo})[\p{L}\p{M}'’-]{0,38}$/u.exec(ending.words);
  const value = knownPerson(ending.words, context) ?? newcomer?.[0];
  return value ? { key: "assignee", value, start: ending.start, end: text.length } : undefined;
}

function personAtStart(text: string, context: TypingContext): Found | undefined {
  for (const pattern of [/^@(\S+ [^\s:]+):?\s+(?=\S)/, /^@([^\s:]+):?\s+(?=\S)/]) {
    const match = pattern.exec(text);
    const value = match && knownPerson(match[1], context);
    if (value) return { key: "assignee", value, start: 0, end: match[0].length };
  }
  return undefined;
}

/** The words after the last `sign`, unless they are all that the name has. */
function endingAfter(
  sign: RegExp,
  text: string,
): { sign: string; words: string; before: string; start: number } | undefined {
  const match = [...text.matchAll(sign)].at(-1);
  const start = match ? text.slice(0, match.index).trimEnd().length : 0;
  if (!match || start === 0 || text.length - start > REACH) return undefined;
  return {
    sign: match[0].trim(),
    words: text.slice(match.index + match[0].length),
    before: text.slice(Math.max(0, start - REACH), match.index + 1),
    start,
  };
}

/** By their whole name, or by a word of it that nobody else has. */
function knownPerson(typed: string, { people }: TypingContext): string | undefined {
  const [wanted, names] = [fold(typed), people()];
  if (wanted === "me") return names.at(0);
  const partly = names.filter((name) => fold(name).split(" ").includes(wanted));
  return (
    names.find((name) => fold(name) === wanted) ?? (partly.length === 1 ? partly[0] : undefined)
  );
}
