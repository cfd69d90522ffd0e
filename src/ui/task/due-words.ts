import { daysBetween } from "../../workspace/tasks/days.js";
import type { Item } from "../../workspace/item.js";

const formatter = (options: Intl.DateTimeFormatOptions): ((day: string) => string) => {
  let format: Intl.DateTimeFormat | undefined;
  // Making a formatter takes milliseconds, so that waits until a date shows.
  return (day) =>
    (format ??= new Intl.DateTimeFormat(undefined, { ...options, timeZone: "UTC" })).format(
      new Date(day),
    );
};
const weekday = formatter({ weekday: "long" });
const withinYear = formatter({ day: "numeric", month: "short" });
const withYear = formatter({ dateStyle: "medium" });
export const fullDate = formatter({ dateStyle: "full" });
export const weekdayAndDate = formatter({ weekday: "short", day: "numeric", month: "short" });

/** As short as is clear: "Today", "Friday", "4 Jan". */
export function shortDate(day: string, today: string): string {
  const days = daysBetween(today, day);
  if (Math.abs(days) <= 1) return ["Yesterday", "Today", "Tomorrow"][days + 1];
  if (days > 0 && days < 7) return weekday(day);
  return day.slice(0, 4) === today.slice(0, 4) ? withinYear(day) : withYear(day);
}

export function urgencyOf({ due, done }: Item, today: string): "overdue" | "today" | undefined {
  if (!due || done || due > today) return undefined;
  return due === today ? "today" : "overdue";
}

export function describeDue(item: Item, today: string): string | undefined {
  const start = urgencyOf(item, today) === "overdue" ? "Overdue since" : "Due";
  return item.due && `${start} ${shortDate(item.due, today)}`;
}

export function describeAssignee({ assignee }: Item): string | undefined {
  return assignee && `Assigned to ${assignee}`;
}
