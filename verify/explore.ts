/** Checks every history of one schedule: each choice of edits, in each order of delivery. */
import { AssertionError } from "node:assert";
import { equal } from "node:assert/strict";
import { type Change, Doc, type Id, joinBatches, readBatch, ROOT } from "../src/crdt/index.js";
import type { ValidityFactory } from "../src/crdt/replica.js";
import { checkPromises, slotsOf } from "../src/crdt/testing/check.js";
import { Oracle } from "../src/crdt/testing/oracle.js";
import { allElements } from "../src/crdt/testing/random-edits.js";
import type { Bound } from "./bounds.js";
import { type Edit, makeEdit, possibleEdits } from "./edits.js";
import { deliveries, type Delivery, type Schedule } from "./schedules.js";

export interface Outcome {
  histories: number;
  /** How many replicas were compared with the oracle. */
  deliveries: number;
  // How many of the histories had each kind of conflict.
  withRejected: number;
  withLost: number;
  withException: number;
  withSiblings: number;
  /** The first history that failed a check. The search ends there. */
  counterexample?: string;
}

export function emptyOutcome(): Outcome {
  return {
    histories: 0,
    deliveries: 0,
    withRejected: 0,
    withLost: 0,
    withException: 0,
    withSiblings: 0,
  };
}

export function addOutcomes(a: Outcome, b: Outcome): Outcome {
  return {
    histories: a.histories + b.histories,
    deliveries: a.deliveries + b.deliveries,
    withRejected: a.withRejected + b.withRejected,
    withLost: a.withLost + b.withLost,
    withException: a.withException + b.withException,
    withSiblings: a.withSiblings + b.withSiblings,
    counterexample: a.counterexample ?? b.counterexample,
  };
}

export function explore(bound: Bound, schedule: Schedule, validity?: ValidityFactory): Outcome {
  return new Explorer(bound, schedule, validity).run();
}

class Explorer {
  private readonly outcome = emptyOutcome();
  private readonly deliveries: Delivery[];
  private readonly start: Uint8Array;
  private readonly starting: Id[];

  // The history in hand, by turn. `changes` has the start before them.
  private readonly edits: Edit[] = [];
  private readonly batches: Uint8Array[] = [];
  private readonly changes: Change[];
  private delivery: Delivery = [];

  constructor(
    private readonly bound: Bound,
    private readonly schedule: Schedule,
    private readonly validity: ValidityFactory | undefined,
  ) {
    const origin = new Doc({ actor: "o" });
    origin.change((tx) => {
      for (const [key, value] of Object.entries(bound.start)) tx.put(ROOT, key, value);
    });
    this.start = origin.save();
    this.starting = allElements(origin);
    this.changes = readBatch(this.start);
    this.deliveries = deliveries(schedule, bound.orders);
  }

  run(): Outcome {
    try {
      this.tryEveryEdit(0);
    } catch (error) {
      if (!(error instanceof AssertionError)) throw error;
      const turns = this.edits.map((edit, at) => {
        const { actor, seen } = this.schedule[at];
        return `${at}: ${actor}, having seen [${seen.join()}], does ${JSON.stringify(edit)}`;
      });
      const delivery = `delivered as ${JSON.stringify(this.delivery)}`;
      this.outcome.counterexample = [...turns, delivery, error.message].join("\n");
    }
    return this.outcome;
  }

  private tryEveryEdit(turn: number): void {
    const { actor, seen } = this.schedule[turn];
    const past = seen.map((at) => [at]);
    const before = this.replicaAfter(past, actor);
    const version = before.version();
    for (const edit of possibleEdits(before, this.bound, this.starting)) {
      this.edits.push(edit);
      const author = this.replicaAfter(past, actor);
      makeEdit(author, edit);
      this.batches[turn] = author.changesSince(version);
      this.changes[turn + 1] = readBatch(this.batches[turn])[0];
      if (turn + 1 < this.schedule.length) this.tryEveryEdit(turn + 1);
      else this.checkHistory(author);
      this.edits.pop();
    }
  }

  /**
   * Only the end of each delivery is checked. What a replica holds before that is a shorter history,
   * which another schedule covers.
   */
  private checkHistory(lastAuthor: Doc): void {
    const oracle = new Oracle(this.changes);
    const elements = oracle.elements();
    const objects = [ROOT, ...elements].filter((id) => oracle.operations.get(id)?.action !== "put");
    const moves = [...oracle.fates.keys()];
    const fates = [...oracle.fates.values()];
    const trash = elements.filter((element) => oracle.isTrashed(element));
    const strings = oracle.strings();
    const texts = strings.map((string) => oracle.textOf(string));
    const expected = [
      objects.map((object) => [...oracle.slots(object)]),
      trash,
      fates,
      texts.map(({ text }) => text),
    ];
    const check = (doc: Doc): void => {
      const slots = objects.map((object) => slotsOf(doc, object));
      const actual = [
        slots,
        doc.trash(),
        moves.map((move) => doc.fate(move)),
        strings.map((string) => doc.toJSON(string)),
      ];
      if (!isSame(actual, expected)) equal(JSON.stringify(actual), JSON.stringify(expected));
      this.outcome.deliveries++;
    };

    // The last author is the one replica that took its edit in as a local one.
    const { seen } = this.schedule[this.schedule.length - 1];
    const unseen = [...this.schedule.keys()].slice(0, -1).filter((turn) => !seen.includes(turn));
    this.delivery = [...seen, this.schedule.length - 1, ...unseen].map((turn) => [turn]);
    for (const turn of unseen) lastAuthor.apply(this.batches[turn]);
    check(lastAuthor);
    // These follow from the slots and the trash, which the other replicas must have too.
    equal(JSON.stringify(lastAuthor.toJSON()), JSON.stringify(oracle.toJSON()));
    checkPromises(lastAuthor, elements);

    for (const delivery of this.deliveries) check(this.replicaAfter(delivery, "reader"));

    this.outcome.histories++;
    if (fates.includes("rejected")) this.outcome.withRejected++;
    if (fates.includes("lost")) this.outcome.withLost++;
    if (oracle.keptRemovals > 0) this.outcome.withException++;
    if (texts.some(({ hasSiblings }) => hasSiblings)) this.outcome.withSiblings++;
  }

  private replicaAfter(delivery: Delivery, actor: string): Doc {
    this.delivery = delivery;
    const doc = Doc.load(this.start, { actor, validity: this.validity });
    for (const turns of delivery) {
      const batches = turns.map((turn) => this.batches[turn]);
      doc.apply(batches.length === 1 ? batches[0] : joinBatches(batches));
    }
    return doc;
  }
}

/** Compares nested arrays of scalars. Node's deep comparison would take most of the run. */
function isSame(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b;
  return a.length === b.length && a.every((item, at) => isSame(item, b[at]));
}
