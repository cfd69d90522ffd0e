/** Calendar days, written `2027-01-04`. They have no time zone, and they sort as strings do. */

const DAY_MS = 86_400_000;

/** Whether it is a day that the calendar has. */
export function isDay(value: unknown): value is string {
  if (typeof value !== "string" || !/^\d{4}-\d\d-\d\d$/.test(value)) return false;
  // The parser takes 30 February for a day in March.
  return new Date(value).getUTCDate() === Number(value.slice(8));
}

/** It is not checked. Months count from 1. */
export function formatDay(year: number, month: number, date: number): string {
  const pad = (number: number, digits = 2): string => String(number).padStart(digits, "0");
  return `${pad(year, 4)}-${pad(month)}-${pad(date)}`;
}

/** The day that it is at that moment, where the user is. */
export function localDay(moment: Date): string {
  return formatDay(moment.getFullYear(), moment.getMonth() + 1, moment.getDate());
}

export function addDays(day: string, count: number): string {
  return new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);
}

export function daysBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY_MS;
}

/** The first such weekday after `day`. Sunday is 0. */
export function nextWeekday(day: string, weekday: number): string {
  return addDays(day, ((weekday - new Date(day).getUTCDay() + 6) % 7) + 1);
}
