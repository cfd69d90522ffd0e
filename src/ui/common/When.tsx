import type { ReactNode } from "react";

const FORMAT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** By its author's clock. Programs need not give a time, and may give one that no date can hold. */
export function When({ time }: { time: number | undefined }): ReactNode {
  const date = new Date(time ?? NaN);
  if (Number.isNaN(date.getTime())) return "Time unknown";
  return <time dateTime={date.toISOString()}>{FORMAT.format(date)}</time>;
}
