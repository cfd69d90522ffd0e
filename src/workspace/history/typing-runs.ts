/**
 * Groups changes into typing runs. Typing makes two changes a second, and the feed shows a run as
 * one entry.
 */
import type { Id, Operation } from "../../crdt/index.js";
import type { ChangeDescriber } from "./change-describer.js";
import type { Pausable } from "./pausable.js";

/** A longer pause ends a run. */
const PAUSE_MS = 2 * 60_000;
/** A change with more operations than this is not typing, and is not read. */
const MAX_OPERATIONS = 32;

export interface TypingRuns {
  /** The last change of each run, and every change that is in no run. */
  readonly changes: readonly number[];
  /** For each change that continues a run: the first change of that run. */
  readonly starts: ReadonlyMap<number, number>;
}

interface Typing {
  /** The text being typed in: an item's ID, and "name" or "note". */
  readonly field: string;
  /** Creating a task can start a run, but never continues one. */
  readonly isNewTask: boolean;
}

export class TypingRunFinder {
  private readonly typing = new Map<number, Typing | undefined>();

  constructor(private readonly describer: ChangeDescriber) {}

  /** `changes` come oldest first. Other actors' changes do not end a run. */
  *among(changes: readonly number[]): Pausable<TypingRuns> {
    const starts = new Map<number, number>();
    const continued = new Set<number>();
    const latest = new Map<string, { change: number; time: number; field: string | undefined }>();
    for (const [at, change] of changes.entries()) {
      const { actor, size, metadata } = this.describer.log.at(change);
      if (!this.typing.has(change)) {
        this.typing.set(change, size > MAX_OPERATIONS ? undefined : this.typingIn(change));
      }
      const [typing, before, time] = [
        this.typing.get(change),
        latest.get(actor),
        metadata.time ?? 0,
      ];
      if (
        typing &&
        !typing.isNewTask &&
        before?.field === typing.field &&
        time - before.time < PAUSE_MS
      ) {
        starts.set(change, starts.get(before.change) ?? before.change);
        continued.add(before.change);
      }
      latest.set(actor, { change, time, field: typing?.field });
      if (at % 64 === 0) yield;
    }
    return { changes: changes.filter((change) => !continued.has(change)), starts };
  }

  private typingIn(change: number): Typing | undefined {
    const { log, workspace, doc } = this.describer;
    const ops = log.editsOf(change).map((id) => log.operation(id));
    if (ops.length === 1 && ops[0].action === "make" && doc.has(ops[0].id)) {
      const isTask = workspace.item(ops[0].id).kind === "task";
      return isTask ? { field: `${ops[0].id} name`, isNewTask: true } : undefined;
    }
    const [field, ...others] = new Set(ops.map((op) => this.fieldOf(op)));
    return field && others.length === 0 ? { field, isNewTask: false } : undefined;
  }

  /** Without live text, typing is a `put` at each pause. */
  private fieldOf(op: Operation): string | undefined {
    const { describer } = this;
    if (op.action !== "splice" && op.action !== "put") return undefined;
    const element: Id = op.action === "splice" ? op.object : op.id;
    const part = describer.partOf(describer.placement(element));
    if (part.role !== "field") return op.action === "splice" ? element : undefined;
    const isTyped =
      part.key === "note" ||
      (part.key === "name" && describer.workspace.item(part.item).kind === "task");
    return isTyped ? `${part.item} ${part.key}` : undefined;
  }
}
