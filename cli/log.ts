import { destination, levels, type Logger, pino } from "pino";

interface LogLine {
  readonly level: number;
  readonly time: number;
  readonly msg: string;
  readonly err?: { readonly stack?: string };
}

/** Logs on stderr: as JSON lines for a program, and as plain lines for a person at a terminal. */
export function openLog(level: string): Logger {
  if (!process.stderr.isTTY) return pino({ level }, destination(2));
  // What pino writes always has these fields.
  const write = (json: string): void => console.error(toText(JSON.parse(json) as LogLine));
  return pino({ level, base: undefined }, { write });
}

function toText({ level, time, msg, err, ...fields }: LogLine): string {
  const clock = new Date(time).toTimeString().slice(0, 8);
  const pairs = Object.entries(fields).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  const line = [clock, `${levels.labels[level]}:`, msg, ...pairs].join(" ");
  return err ? `${line}\n${err.stack ?? JSON.stringify(err)}` : line;
}
