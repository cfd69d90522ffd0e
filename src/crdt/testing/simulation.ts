import { deepStrictEqual, equal } from "node:assert/strict";
import { Doc } from "../doc.js";
import { readBatch } from "../format/changes.js";
import type { ValidityFactory } from "../replica.js";
import type { DocTransaction } from "../transaction.js";
import { type Change, type Id, type JsonMap, ROOT } from "../types.js";
import { checkAgainstOracle } from "./check.js";
import { compareIds } from "./oracle-changes.js";
import { Oracle } from "./oracle.js";
import { PatchedCopy } from "./patched-copy.js";
import { randomEdit, randomEditWithText, Typist } from "./random-edits.js";
import { Random } from "./random.js";
import { SnapshotChecker } from "./snapshot-checker.js";

/** What came up in the runs, so that a test can insist that it had something to check. */
export class Coverage {
  deliveries = 0;
  repeats = 0;
  earlyArrivals = 0;
  rollbacks = 0;
  rejectedMoves = 0;
  lostMoves = 0;
  keptRemovals = 0;
  /** Deletes that arrived after a move with a greater ID. */
  lateDeletes = 0;
  /** Deliveries without a move that turned a rejected move into a valid one. */
  liftedRejections = 0;
  /** Patches that were moves. */
  patchedMoves = 0;
  /** Maps and lists that moved between two snapshots, and were the same object in both. */
  sharedAfterMove = 0;
}

/** The same, for the runs that have text. */
export class TextCoverage extends Coverage {
  /** Strings in which two people inserted at one place. */
  withSiblings = 0;
  splicedAndMoved = 0;
  splicedAndTrashed = 0;
}

interface Peer {
  doc: Doc;
  /** All that it has written or been sent, which is what its oracle is built from. */
  readonly changes: Change[];
  oracle: Oracle;
  side: number;
  /** Every other peer asks for patches, which has its view updated in another way. */
  copy?: PatchedCopy;
  snapshots: SnapshotChecker;
}

interface Message {
  readonly from: Peer;
  readonly to: Peer;
  readonly batch: Uint8Array;
}

const STEPS = 90;

/** Lists exercise RGA. Small, full maps make moves overwrite each other and cross. */
const STARTS: JsonMap[] = [
  { x: { x: { y: {} }, z: 1 }, y: [{}, [{}], "s"] },
  { x: { x: {}, y: {} }, y: { x: {} } },
];

const TEXT_START: JsonMap = { x: "ab", y: [{ x: "" }, "c😀"] };
const KEYS = ["t", "u", "Backspace", "Delete"];

/**
 * The paper's Jepsen-style test. Two to five replicas edit at random, over a network that delays,
 * reorders, repeats and partitions. After every edit and delivery the replica must equal the oracle.
 * Given a TextCoverage, they also splice strings and type in them.
 */
export class Simulation {
  readonly peers: Peer[];
  private readonly random: Random;
  /** Chooses when snapshots are taken, and of what, without disturbing the edits. */
  private readonly readerRandom: Random;
  private readonly inFlight: Message[] = [];

  constructor(
    seed: number,
    private readonly coverage = new Coverage(),
    private readonly validity?: ValidityFactory,
  ) {
    this.random = new Random(seed);
    this.readerRandom = new Random(~seed);
    this.peers = ["a", "b", "c", "d", "e"].slice(0, 2 + this.random.below(4)).map((actor) => ({
      doc: new Doc({ actor, validity }),
      changes: [],
      oracle: new Oracle([]),
      side: 0,
      snapshots: new SnapshotChecker(),
    }));
    for (const [at, peer] of this.peers.entries()) {
      // A broken engine can make a cycle, in which the search for a path would never end.
      if (!validity && (at + seed) % 2 === 0) peer.copy = new PatchedCopy(peer.doc);
    }
  }

  run(): void {
    const { random, peers, inFlight } = this;
    this.publish(peers[0], (doc) =>
      doc.change((tx) => {
        const start = this.hasText ? TEXT_START : random.pick(STARTS);
        for (const [key, value] of Object.entries(start)) tx.put(ROOT, key, value);
      }),
    );
    this.heal();
    if (random.chance(0.3)) this.stageKeptRemoval();

    for (let step = 0; step < STEPS; step++) {
      const roll = random.next();
      if (roll < 0.36) this.edit(random.pick(peers));
      else if (roll < 0.4) this.editAndFail(random.pick(peers));
      else if (roll < 0.44) for (const peer of peers) peer.side = random.below(2);
      else if (roll < 0.46) this.reload(random.pick(peers));
      else if (roll < 0.52) this.catchUp(random.pick(peers), random.pick(peers));
      else if (inFlight.length > 0) this.deliverOne(random.below(inFlight.length));
    }

    this.heal();
    for (const { doc, oracle, copy } of peers) {
      this.coverage.patchedMoves += copy?.counts.move ?? 0;
      equal(doc.waiting, 0);
      deepStrictEqual(doc.version(), peers[0].doc.version());
      checkAgainstOracle(doc, peers[0].oracle);
      if (doc !== peers[0].doc) continue;
      const fates = [...oracle.fates.values()];
      this.coverage.rejectedMoves += fates.filter((fate) => fate === "rejected").length;
      this.coverage.lostMoves += fates.filter((fate) => fate === "lost").length;
      this.coverage.keptRemovals += oracle.keptRemovals;
      if (this.coverage instanceof TextCoverage) countText(doc, oracle, this.coverage);
    }
  }

  private get hasText(): boolean {
    return this.coverage instanceof TextCoverage;
  }

  /** Chance alone almost never reaches R10's exception, so some runs start with one in flight. */
  private stageKeptRemoval(): void {
    const [a, b] = this.peers;
    const [outer, inner, third, moved] = this.publish(a, (doc) =>
      doc.change((tx) => {
        const outer = tx.put(ROOT, "x", {});
        return [outer, tx.put(outer, "x", {}), tx.put(ROOT, "y", {}), tx.put(ROOT, "z", 1)];
      }),
    );
    this.heal();
    this.publish(a, (doc) => doc.change((tx) => tx.move(moved, outer, "x")));
    this.publish(a, (doc) => doc.change((tx) => tx.move(outer, third, "x")));
    this.publish(b, (doc) => doc.change((tx) => tx.move(third, inner, "x")));
    this.publish(b, (doc) => doc.change((tx) => tx.move(moved, ROOT, "y")));
  }

  private edit(peer: Peer): void {
    const typist =
      this.hasText && this.random.chance(0.4) && Typist.somewhere(peer.doc, this.random);
    if (typist) this.type(peer, typist);
    else this.publish(peer, (doc) => doc.change((tx) => this.someEdits(peer, tx)));
  }

  /** A change for each key. They travel alone or a few together, so runs are cut at any step. */
  private type(peer: Peer, typist: Typist): void {
    const { random } = this;
    let key = random.pick(KEYS);
    do {
      this.publish(peer, (doc) => {
        do {
          if (random.chance(0.2)) key = random.pick(KEYS);
          doc.change((tx) => typist.press(tx, key));
        } while (random.chance(0.5));
      });
    } while (random.chance(0.4));
  }

  private editAndFail(peer: Peer): void {
    const { doc, oracle } = peer;
    const failure = new Error("planned");
    try {
      doc.change((tx) => {
        this.someEdits(peer, tx);
        throw failure;
      });
    } catch (error) {
      if (error !== failure) throw error;
    }
    this.coverage.rollbacks++;
    peer.snapshots.noteRollback(doc);
    checkAgainstOracle(doc, oracle);
    this.checkSnapshots(peer);
  }

  private someEdits(peer: Peer, tx: DocTransaction): void {
    do {
      (this.hasText ? randomEditWithText : randomEdit)(peer.doc, tx, this.random);
      this.checkSnapshots(peer);
    } while (this.random.chance(0.25));
  }

  /** Only at some moments, so that invalidations also pile up between two reads. */
  private checkSnapshots({ doc, snapshots }: Peer): void {
    if (this.validity || !this.readerRandom.chance(0.3)) return;
    this.coverage.sharedAfterMove += snapshots.check(doc, this.readerRandom);
  }

  private publish<Result>(from: Peer, edit: (doc: Doc) => Result): Result {
    const version = from.doc.version();
    const result = edit(from.doc);
    const batch = from.doc.changesSince(version);
    this.record(from, readBatch(batch));
    for (const to of this.peers) if (to !== from) this.inFlight.push({ from, to, batch });
    return result;
  }

  private reload(peer: Peer): void {
    peer.doc = Doc.load(peer.doc.save(), { actor: peer.doc.actor, validity: this.validity });
    peer.snapshots = new SnapshotChecker();
    peer.copy &&= new PatchedCopy(peer.doc);
    checkAgainstOracle(peer.doc, peer.oracle);
  }

  private catchUp(from: Peer, to: Peer): void {
    if (from.side === to.side) this.deliver(to, from.doc.changesSince(to.doc.version()));
  }

  private deliverOne(index: number): void {
    const { from, to, batch } = this.inFlight[index];
    if (from.side !== to.side) return;
    if (this.random.chance(0.15)) this.coverage.repeats++;
    else this.inFlight.splice(index, 1);
    this.deliver(to, batch);
  }

  private heal(): void {
    for (const peer of this.peers) peer.side = 0;
    while (this.inFlight.length > 0) this.deliverOne(this.random.below(this.inFlight.length));
  }

  private deliver(to: Peer, batch: Uint8Array): void {
    const before = to.oracle;
    to.doc.apply(batch);
    this.record(to, readBatch(batch));

    const arrived = [...to.oracle.operations.values()].filter(
      (op) => !before.operations.has(op.id),
    );
    const moves = [...before.fates.keys()];
    const isLifted = ([move, fate]: [Id, string]): boolean =>
      fate === "rejected" && to.oracle.fates.get(move) !== "rejected";
    this.coverage.deliveries++;
    if (to.doc.waiting > 0) this.coverage.earlyArrivals++;
    this.coverage.lateDeletes += arrived.filter(
      (op) => op.action === "delete" && moves.some((move) => compareIds(op.id, move) < 0),
    ).length;
    if (arrived.every((op) => op.action !== "move") && [...before.fates].some(isLifted)) {
      this.coverage.liftedRejections++;
    }
  }

  private record(peer: Peer, changes: Change[]): void {
    peer.changes.push(...changes);
    peer.oracle = new Oracle(peer.changes);
    checkAgainstOracle(peer.doc, peer.oracle);
    if (peer.copy) deepStrictEqual(peer.copy.read(), peer.oracle.toJSON(), "the patches are wrong");
    this.checkSnapshots(peer);
  }
}

function countText(doc: Doc, oracle: Oracle, coverage: TextCoverage): void {
  const splices = [...oracle.operations.values()].filter((op) => op.action === "splice");
  for (const string of new Set(splices.map(({ object }) => object))) {
    if (oracle.textOf(string).hasSiblings) coverage.withSiblings++;
    if (doc.placementOf(string) !== string) coverage.splicedAndMoved++;
    if (doc.isInTrash(string)) coverage.splicedAndTrashed++;
  }
}
