/** What a mirror says. */
import { quote } from "../../src/workspace/quoting.js";
import { plural, type Reporter } from "../transfer/reporter.js";
import type { Action, Outcome, Progress, Unsettled } from "./outcome.js";
import { OFFLINE } from "./outgoing/uploads.js";

/** With more than this many of a kind in one round, they are counted and not listed. */
const MAX_LISTED = 20;
/** Less than this is over before a progress bar could be read. */
const LONG_WORK = { files: 500, bytes: 32 << 20 };

type Words = readonly [done: string, planned: string, ending?: string];

const WORDS: Record<Action["direction"], Partial<Record<Action["verb"], Words>>> = {
  up: {
    add: ["Sent", "send"],
    update: ["Sent the changes to", "send the changes to"],
    move: ["Moved", "move", " in the workspace"],
    delete: ["Moved", "move", " to the workspace's trash"],
    restore: ["Restored", "restore", ", which someone deleted without having seen the work on it"],
    combine: ["Combined two of", "combine two of", ", which were made at the same time"],
    merge: ["Merged two people's edits of", "merge two people's edits of"],
  },
  down: {
    add: ["Fetched", "fetch"],
    update: ["Updated", "update"],
    move: ["Moved", "move", " here"],
    delete: ["Removed", "remove"],
  },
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

export function describeAction(action: Action, tense: "done" | "planned" = "done"): string {
  const { path, from, isFolder } = action;
  const [was, is] = [from, path].map((it) => quote(`${it}${isFolder ? "/" : ""}`, Infinity));
  return sentence(action, from === undefined ? is : `${was} to ${is}`, tense);
}

export function describeUnsettled({ kind, path, reason }: Unsettled): string {
  return `${HEADINGS[kind]} ${quote(path, Infinity)}: ${reason}`;
}

export function describeConflict(path: string, extraPath: string): string {
  return (
    `Conflict: two people saved ${quote(path, Infinity)} at the same time, and the other version is ` +
    `${quote(extraPath, Infinity)}. Delete the one that you do not want, or choose in the page.`
  );
}

/** Whether it will pass by itself in a moment. */
export function isUnderWay({ kind }: Unsettled): boolean {
  return kind === "changing" || kind === "sending" || kind === "fetching";
}

/** Prints each round's actions, and each lasting problem once. */
export class Report implements Progress {
  /** By path: the problem that was last printed. */
  private readonly told = new Map<string, string>();
  private readonly skipped = new Set<string>();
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

  round({ actions, unsettled }: Outcome): void {
    const groups = new Map<string, Action[]>();
    for (const action of actions) {
      const key = `${action.direction} ${action.verb}`;
      if (!groups.get(key)?.push(action)) groups.set(key, [action]);
    }
    const isMany = (group: readonly Action[]): boolean =>
      group.length > MAX_LISTED && !this.isVerbose;
    for (const action of actions) {
      const group = groups.get(`${action.direction} ${action.verb}`) ?? [];
      if (!isMany(group)) this.say(describeAction(action));
      else if (action === group[0]) this.say(summarize(group, unsettled));
    }

    // That the relay is away is said once, and not for each file.
    const lasting = unsettled.filter((it) => !isUnderWay(it) && it.reason !== OFFLINE.reason);
    const fresh = lasting.filter(({ kind, path, reason }) =>
      kind === "skipped" ? !this.skipped.has(path) : this.told.get(path) !== reason,
    );
    this.warnOf(fresh);
    // A problem that is being tried again has not ended.
    const paths = new Set(this.told.size > 0 ? unsettled.map(({ path }) => path) : []);
    for (const path of this.told.keys()) if (!paths.has(path)) this.told.delete(path);
    for (const { kind, path, reason } of fresh) {
      if (kind === "skipped") this.skipped.add(path);
      else this.told.set(path, reason);
    }
  }

  warnOf(unsettled: readonly Unsettled[]): void {
    const shown = this.isVerbose ? unsettled : unsettled.slice(0, MAX_LISTED);
    for (const each of shown) this.warn(describeUnsettled(each));
    const rest = unsettled.length - shown.length;
    if (rest > 0) this.warn(`And ${rest.toLocaleString("en")} more, which --status lists.`);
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

function summarize(group: readonly Action[], unsettled: readonly Unsettled[]): string {
  const [first] = group;
  const folders = group.filter(({ isFolder }) => isFolder).length;
  const counts = [[group.length - folders, "file"] as const, [folders, "folder"] as const];
  const what = counts
    .flatMap(([count, noun]) => (count > 0 ? plural(count, noun) : []))
    .join(" and ");
  const left = unsettled.filter(
    ({ kind }) => kind === (first.direction === "up" ? "sending" : "fetching"),
  );
  return (
    sentence(first, what, "done") +
    (left.length > 0 ? ` ${plural(left.length, "file")} to go.` : "")
  );
}

function sentence({ direction, verb }: Action, what: string, tense: "done" | "planned"): string {
  const [done, planned, ending = ""] = WORDS[direction][verb] ?? [verb, verb];
  return `${tense === "done" ? done : `Would ${planned}`} ${what}${ending}.`;
}
