/** What a mirror says. */
import { quote } from "../../src/workspace/quoting.js";
import { plural, type Reporter } from "../transfer/reporter.js";
import type { Action, Outcome, Progress, Unsettled } from "./outcome.js";
import { OFFLINE } from "./outgoing/uploads.js";

/** With more than this many of a kind in one round, they are counted and not listed. */
const MAX_LISTED = 20;
/** Less than this is over before a progress bar could be read. */
const LONG_WORK = { files: 500, bytes: 32 << 20 };

/** Bytes that someone else has yet to send mostly come within this long, and are not worth a line. */
const USUAL_WAIT_MS = 3000;

/** "unsent" is done here, while the relay is away. */
type Tense = "done" | "unsent" | "planned";
type Words = readonly [done: string, planned: string, ending?: string];

const WORDS: Record<Action["direction"], Partial<Record<Action["verb"], Words>>> = {
  up: {
    add: ["Sent", "send"],
    update: ["Sent the changes to", "send the changes to"],
    move: ["Moved", "move", " in the workspace"],
    delete: ["Moved", "move", " to the workspace's trash"],
    restore: ["Restored", "restore", ", which someone deleted without having seen the work on it"],
    combine: ["Combined two of", "combine two of", ", which were made at the same time"],
    merge: [
      "Merged two people's edits of",
      "merge, or else keep side by side, two people's edits of",
    ],
  },
  down: {
    add: ["Fetched", "fetch"],
    update: ["Updated", "update"],
    move: ["Moved", "move", " here"],
    delete: ["Removed", "remove"],
  },
};

const NEW_FOLDER: Record<Action["direction"], Words> = {
  up: ["Made", "make", " in the workspace"],
  down: ["Made", "make", " here"],
};

const HEADINGS: Record<Unsettled["kind"], string> = {
  changing: "Waiting for",
  sending: "Waiting for",
  fetching: "Waiting for",
  waiting: "Waiting for",
  unreadable: "Cannot read",
  refused: "Not sent:",
  failed: "Cannot write",
  nested: "Skipped",
  skipped: "Skipped",
};

export function describeAction(action: Action, tense: Tense = "done"): string {
  const { path, from, isFolder, holds } = action;
  const [was, is] = [from, path].map((it) => quote(`${it}${isFolder ? "/" : ""}`, Infinity));
  const what = holds?.files ? `${is}, with ${plural(holds.files, "file")},` : is;
  return sentence(action, from === undefined ? what : `${was} to ${is}`, tense);
}

export function describeUnsettled({ kind, path, reason }: Unsettled): string {
  return `${HEADINGS[kind]} ${quote(path, Infinity)}: ${reason}`;
}

/** Whether it will pass by itself in a moment. */
export function isUnderWay({ kind }: Unsettled): boolean {
  return kind === "changing" || kind === "sending" || kind === "fetching";
}

/** Prints each round's actions, and each lasting problem once. */
export class Report implements Progress {
  /** The problems that last, by path, with the reason that was last printed. */
  private readonly known = new Map<string, { since: number; told?: string; isSkipped?: boolean }>();
  private isLong = false;

  constructor(
    private readonly reporter: Reporter,
    private readonly isVerbose: boolean,
  ) {}

  say(line: string): void {
    this.reporter.tell(line);
  }

  warn(line: string): void {
    this.reporter.note(line);
  }

  actions({ actions, unsettled }: Outcome, tense: Tense): void {
    const groups = new Map<string, Action[]>();
    for (const action of actions) {
      if (!groups.get(groupOf(action))?.push(action)) groups.set(groupOf(action), [action]);
    }
    for (const action of actions) {
      const group = groups.get(groupOf(action)) ?? [];
      if (group.length <= MAX_LISTED || this.isVerbose) this.say(describeAction(action, tense));
      else if (action === group[0]) this.say(summarize(group, unsettled, tense));
    }
  }

  /** With `isLast`, nothing is held back for passing by itself. */
  problems(unsettled: readonly Unsettled[], isLast = false): void {
    // One that is being tried again has not ended.
    const paths = new Set(this.known.size > 0 ? unsettled.map(({ path }) => path) : []);
    for (const [path, { isSkipped }] of this.known) {
      if (!isSkipped && !paths.has(path)) this.known.delete(path);
    }
    const fresh = unsettled.filter((it) => {
      // That the relay is away is said once, and not for each file.
      if (it.reason === OFFLINE.reason || (isUnderWay(it) && !isLast)) return false;
      const known = this.known.get(it.path) ?? { since: Date.now() };
      this.known.set(it.path, known);
      const isEarly = it.kind === "waiting" && Date.now() - known.since < USUAL_WAIT_MS;
      if (known.told === it.reason || (isEarly && !isLast)) return false;
      Object.assign(known, { told: it.reason, isSkipped: it.kind === "skipped" });
      return true;
    });
    for (const line of this.shorten(fresh.map(describeUnsettled))) this.warn(line);
  }

  shorten(lines: readonly string[]): readonly string[] {
    const rest = lines.length - MAX_LISTED;
    if (this.isVerbose || rest <= 0) return lines;
    const more = `And ${rest.toLocaleString("en")} more, which --status --verbose lists.`;
    return [...lines.slice(0, MAX_LISTED), more];
  }

  begin(label: string, files: readonly { readonly size: number }[]): void {
    const bytes = files.reduce((sum, { size }) => sum + size, 0);
    this.isLong = files.length >= LONG_WORK.files || bytes >= LONG_WORK.bytes;
    if (this.isLong) this.reporter.begin(label, files);
  }

  advance(files: number, bytes: number): void {
    if (this.isLong) this.reporter.advance(files, bytes);
  }

  counting(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    return this.isLong ? this.reporter.counting(pieces) : pieces;
  }
}

function isNewFolder({ verb, isFolder }: Action): boolean {
  return verb === "add" && isFolder === true;
}

function groupOf(action: Action): string {
  return `${action.direction} ${action.verb} ${isNewFolder(action)}`;
}

function summarize(
  group: readonly Action[],
  unsettled: readonly Unsettled[],
  tense: Tense,
): string {
  const [first] = group;
  const counts = { file: 0, folder: 0 };
  for (const { isFolder, holds } of group) {
    counts[isFolder ? "folder" : "file"]++;
    counts.file += holds?.files ?? 0;
    counts.folder += holds?.folders ?? 0;
  }
  const parts = Object.entries(counts).flatMap(([noun, count]) =>
    count > 0 ? plural(count, noun) : [],
  );
  const awaited = first.direction === "up" ? "sending" : "fetching";
  const left = unsettled.filter(({ kind }) => kind === awaited).length;
  return (
    sentence(first, parts.join(" and "), tense) +
    (left > 0 ? ` ${plural(left, "file")} to go.` : "")
  );
}

function sentence(action: Action, what: string, tense: Tense): string {
  const { direction, verb } = action;
  const words = isNewFolder(action) ? NEW_FOLDER[direction] : WORDS[direction][verb];
  const [done, planned, ending = ""] = words ?? [verb, verb];
  if (tense === "planned") return `Would ${planned} ${what}${ending}.`;
  const isHeld = tense === "unsent" && direction === "up";
  return isHeld
    ? `Will ${planned} ${what}${ending} once the relay is back.`
    : `${done} ${what}${ending}.`;
}
