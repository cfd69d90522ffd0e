import { EditError } from "../errors.js";
import { describeChange } from "../format/changes.js";
import { ChunkEncoder } from "../format/encode.js";
import { type Change, type ChangeName, countIn, type Version } from "../types.js";
import type { ChangeRow } from "./actors.js";
import type { History } from "./history.js";

/** Encodes changes from the history as one batch, exactly as their authors wrote them. */
export class Exporter {
  private readonly encoder: ChunkEncoder;

  constructor(private readonly history: History) {
    this.encoder = new ChunkEncoder(history);
  }

  /** Adds the steps of a record from `first` up to `end`. */
  add(change: ChangeRow, first: number, end: number): void {
    const original = this.history.voided?.find(change);
    if (original) this.encoder.steps(...original, first, end);
    else this.encoder.steps(this.history, change, first, end);
  }

  finish(): Uint8Array {
    return this.encoder.finish();
  }
}

export function exportSince(history: History, version: Version): Uint8Array {
  const exporter = new Exporter(history);
  for (const change of history.since(version)) {
    exporter.add(change, history.firstStepAfter(version, change), history.span(change));
  }
  return exporter.finish();
}

/** The changes that `version` counts. Throws unless it is one that a replica of this history could have. */
export function exportUpTo(history: History, version: Version): Uint8Array {
  for (const [actor, seq] of Object.entries(version)) {
    if (history.has({ actor, seq })) continue;
    throw new EditError("out-of-range", `This document does not have ${describe({ actor, seq })}.`);
  }
  const exporter = new Exporter(history);
  for (let change = 1 as ChangeRow; change <= history.changes.last; change++) {
    const name = history.nameOf(change);
    const steps = Math.min(history.span(change), countIn(version, name.actor) + 1 - name.seq);
    if (steps <= 0) continue;
    for (const needed of history.dependencyNames(change)) {
      if (needed.seq <= countIn(version, needed.actor)) continue;
      throw new EditError(
        "bad-argument",
        `No replica had this version: it has ${describe(name)} without ${describe(needed)}, which that depends on.`,
      );
    }
    exporter.add(change, 0, steps);
  }
  return exporter.finish();
}

function describe({ actor, seq }: ChangeName): string {
  return `change ${seq} by ${JSON.stringify(actor)}`;
}

/** The changes must be in the history. */
export function exportNamed(history: History, names: readonly ChangeName[]): Uint8Array {
  const exporter = new Exporter(history);
  for (const { actor, seq } of names) {
    const change = history.recordOf(history.ops.actors.findOrAdd(actor), seq);
    const step = seq - history.seq(change);
    exporter.add(change, step, step + 1);
  }
  return exporter.finish();
}

/** A change from the history as a plain object, exactly as its author wrote it. */
export function toPlainChange(history: History, change: ChangeRow, step: number): Change {
  const original = history.voided?.find(change);
  return original ? describeChange(...original, step) : describeChange(history, change, step);
}
