/** What Logseq adds to Markdown: a state before a task's text, and lines of metadata below it. */
import { formatDay, isDay } from "../tasks/days.js";
import { takeFields } from "./fields.js";
import type { Line } from "./lines.js";
import type { OutlineTask } from "./outline.js";

const STATE =
  /^(?:#{1,6} +)?(?:(TODO|DOING|DONE|NOW|LATER|WAIT(?:ING)?|IN-PROGRESS|CANCELL?ED)(?:\s+|$))?/;
/** `NOW`, `LATER` and `WAIT` also start ordinary sentences, so only these show that a file has states. */
const CLEAR_STATE = /^(?:TODO|DOING|DONE)(?:\s|$)/;
const PROPERTY = /^[\p{L}\p{N}_.-]+::(?:\s|$)/u;
/** The properties that Logseq writes for its own use, and does not show. */
const HIDDEN_PROPERTY =
  /^(?:collapsed|id|heading|background-color|(?:logseq\.|card-|query-)\S+)::(?:\s|$)/;
const PLANNING = /^(DEADLINE|SCHEDULED): <(\d{4})-(\d\d?)-(\d\d?)(?: \p{L}+\.?)?( [^<>]+)?>$/u;
const LOGBOOK = /^(?::LOGBOOK:$|:END:$|CLOCK: \[|\* State ")/;

/** Our own exports never count, since each of their items has a checkbox. */
export function isLogseqPage(lines: readonly Line[]): boolean {
  const first = lines.find((line) => line.kind === "item");
  if (!first || first.hasBox) return false;
  return lines.some((line, at) => {
    const below = lines.at(at + 1);
    if (line.kind !== "item" || line.hasBox) return false;
    return CLEAR_STATE.test(line.text) || (below !== undefined && isMetadata(below));
  });
}

export function isMetadata({ whole }: Line): boolean {
  return PROPERTY.test(whole) || PLANNING.test(whole) || LOGBOOK.test(whole);
}

/**
 * Takes the state and any heading marks off a block's first line, and returns the rest. A state that
 * says more than a tick can goes in the note.
 */
export function takeState(line: string, task: OutlineTask): string {
  if (HIDDEN_PROPERTY.test(line)) return "";
  const match = STATE.exec(line);
  const state = match?.at(1);
  if (state && /^(?:DONE|CANCEL)/.test(state)) task.done = true;
  if (state && !["TODO", "LATER", "DONE"].includes(state)) addToNote(task, `State: ${state}`);
  return line.slice(match?.[0].length);
}

/** A deadline, or else a scheduled day, is the due date. Whatever a task has no field for goes in its note. */
export function applyMetadata(lines: readonly string[], task: OutlineTask): void {
  const hasDeadline = lines.some((line) => line.startsWith("DEADLINE"));
  for (const line of lines) {
    if (HIDDEN_PROPERTY.test(line) || line === ":LOGBOOK:" || line === ":END:") continue;
    if (takeFields(`[${line}]`, task) === "") continue;
    const planning = PLANNING.exec(line);
    if (planning && !task.due && (planning[1] === "DEADLINE" || !hasDeadline)) {
      const day = formatDay(Number(planning[2]), Number(planning[3]), Number(planning[4]));
      if (isDay(day)) task.due = day;
      const hasTimeOrRepeat = planning.at(5) !== undefined;
      if (task.due && !hasTimeOrRepeat) continue;
    }
    addToNote(task, line);
  }
}

function addToNote(task: OutlineTask, line: string): void {
  task.note = task.note === undefined ? line : `${task.note}\n${line}`;
}
