/** Days as people type them, in English. `4/1` is not one, since countries read it differently. */
import { addDays, formatDay, isDay, nextWeekday } from "./days.js";

const WEEKDAYS = "sunday monday tuesday wednesday thursday friday saturday".split(" ");
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );
const MONDAY = 1;
/** The most years between one 29 February and the next. */
const YEARS_AHEAD = 8;

/** Undefined unless all of `typed` names a day. A weekday or a date is the next one. */
export function readDay(typed: string, today: string): string | undefined {
  const phrase = typed.trim().toLowerCase();
  if (/^\d{4}-/.test(phrase)) return isDay(phrase) ? phrase : undefined;
  if (phrase === "today" || phrase === "tonight") return today;
  if (/^(tomorrow|tmrw?)$/.test(phrase)) return addDays(today, 1);

  const span = /^in (\d{1,3}|a) (day|week)s?$/.exec(phrase);
  if (span) {
    return addDays(today, (span[1] === "a" ? 1 : Number(span[1])) * (span[2] === "week" ? 7 : 1));
  }

  const nextWeek = nextWeekday(today, MONDAY);
  if (phrase === "next week") return nextWeek;
  const weekday = indexIn(WEEKDAYS, phrase.replace(/^(next|this) /, ""));
  if (weekday < 0) return readDate(phrase, today);
  if (phrase.startsWith("next ")) return nextWeekday(addDays(nextWeek, -1), weekday);
  return nextWeekday(phrase.startsWith("this ") ? addDays(today, -1) : today, weekday);
}

/** `4 jan`, `january 4th`, `jan 4, 2027`. */
function readDate(phrase: string, today: string): string | undefined {
  const dateFirst = phrase.replace(/^([a-z]+) (\d\w*)/, "$2 $1");
  const match = /^(\d\d?)(?:st|nd|rd|th|\.)? ?([a-z]+)(?:,? (\d{4}))?$/.exec(dateFirst);
  if (!match) return undefined;
  const inYear = (year: number): string =>
    formatDay(year, indexIn(MONTHS, match[2]) + 1, Number(match[1]));
  if (match[3]) return [inYear(Number(match[3]))].find(isDay);
  return Array.from({ length: YEARS_AHEAD + 1 }, (_, ahead) =>
    inYear(Number(today.slice(0, 4)) + ahead),
  ).find((day) => isDay(day) && day >= today);
}

/** Whole names count, and so do the usual short forms: `thu`, `thurs`, `sept`. */
function indexIn(names: readonly string[], word: string): number {
  const isShort = word.length === 3 || /^(tues|weds|thurs?|sept)$/.test(word);
  return names.findIndex((name) => name === word || (isShort && name.startsWith(word.slice(0, 3))));
}
