/** The tasks from all lists that have a due date or are one person's, in the order of their dates. */
import { addDays } from "./days.js";
import { personKey } from "./details.js";
import type { Id } from "../item.js";
import { search } from "../views/search.js";
import { ROOT, type Workspace } from "../workspace.js";

const PERIODS = ["Overdue", "Today", "Tomorrow", "Within a week", "Later", "No date"] as const;
export type Period = (typeof PERIODS)[number];

/** Sorts after any day. */
const NO_DATE = "none";
/** How many tasks are sorted between two chances to pause. */
const STRIDE = 1000;

export interface AgendaQuery {
  readonly today: string;
  /** The user's name. */
  readonly me: string;
  readonly isOnlyMine: boolean;
}

export interface Section {
  readonly period: Period;
  /** By day, and within a day in the order of the tree. */
  readonly tasks: Id[];
}

/**
 * Done tasks are left out, unless they are among those `shown` already: a row that vanished under
 * the pointer could not be unticked. It yields often, so that its caller need not block the page.
 */
export function* readAgenda(
  workspace: Workspace,
  { today, me, isOnlyMine }: AgendaQuery,
  shown: ReadonlySet<Id> = new Set(),
): Generator<undefined, Section[]> {
  const myKey = personKey(me);
  const belongs = (id: Id): boolean => {
    const { due, assignee, done } = workspace.item(id);
    const isMine = assignee !== undefined && personKey(assignee) === myKey;
    return (isMine || (due !== undefined && !isOnlyMine)) && (!done || shown.has(id));
  };
  const { matches } = yield* search(workspace, ROOT, belongs, Infinity);

  const byDay = new Map<string, Id[]>();
  for (const [at, id] of matches.entries()) {
    const day = workspace.item(id).due ?? NO_DATE;
    const tasks = byDay.get(day) ?? [];
    byDay.set(day, tasks);
    tasks.push(id);
    if (at % STRIDE === 0) yield;
  }

  const sections = PERIODS.map((period): Section => ({ period, tasks: [] }));
  const firstDays = ["", ...[0, 1, 2, 8].map((days) => addDays(today, days)), NO_DATE];
  for (const day of [...byDay.keys()].sort()) {
    const { tasks } = sections[firstDays.findLastIndex((first) => first <= day)];
    for (const id of byDay.get(day) ?? []) tasks.push(id);
  }
  return sections.filter(({ tasks }) => tasks.length > 0);
}
