import { ChangeLog, type Version } from "../../src/crdt/index.js";
import { Emitter } from "../../src/sync/emitter.js";
import type { Id } from "../../src/workspace/item.js";
import { ROOT } from "../../src/workspace/workspace.js";
import type { Disk } from "./disk/disk.js";
import { IGNORE_FILE, IgnoreRules } from "./disk/ignore-rules.js";
import { itemsAround } from "./incoming/changed-items.js";
import { Downloads } from "./incoming/downloads.js";
import { mendMerges } from "./incoming/mend-merges.js";
import { planSteps, type StepPlan } from "./incoming/plan-steps.js";
import { describeSteps, Receiver } from "./incoming/receiver.js";
import { TextMerges } from "./incoming/text-merges.js";
import { Layout, type Surroundings } from "./layout.js";
import type { Action, Outcome, Progress } from "./outcome.js";
import { Healer } from "./outgoing/healer.js";
import type { Findings } from "./outgoing/scan.js";
import { Sender } from "./outgoing/sender.js";
import { Survey } from "./outgoing/survey.js";
import { Uploads } from "./outgoing/uploads.js";
import type { Remote } from "./remote.js";
import type { MirrorState } from "./state.js";

/**
 * One round of the mirror is `look` and then `settle`. Nothing in `settle` waits, so the document
 * stands still during it. Bytes travel in the background, and a later round takes them up.
 *
 * It has no timer and no network of its own, so that a simulation can drive it.
 */
export class Reconciler {
  /** Fires when another round would get further. */
  readonly wakes = new Emitter<"arrival" | "transfer">();
  readonly survey: Survey;
  readonly healer: Healer;

  private readonly uploads: Uploads;
  private readonly downloads: Downloads;
  private readonly merges: TextMerges;
  private readonly sender: Sender;
  private readonly receiver: Receiver;
  private around: Surroundings;
  private log: ChangeLog;

  /** The document's version at the end of the last round, and the objects that have changed since. */
  private seenVersion: Version;
  private readonly changedObjects = new Set<Id>();
  /** The items that the disk does not match yet. */
  private unfinished = new Set<Id>();
  private mustCompareAll: boolean;
  private readonly mergedTexts: Id[] = [];

  /** The remote's document must be as `state` stored it, unless the baseline is empty. */
  constructor(
    disk: Disk,
    private readonly remote: Remote,
    private readonly state: MirrorState,
    progress: Progress,
  ) {
    const { baseline, settings } = state;
    const { doc } = remote.tree;
    const onTransfer = (): void => this.wakes.emit("transfer");
    const ignore = new IgnoreRules(settings.ignoreRules, disk.rules.foldsCase);
    this.around = { baseline, rules: disk.rules, ignore };
    this.survey = new Survey(disk, progress);
    this.uploads = new Uploads(disk, remote, onTransfer);
    this.downloads = new Downloads(disk, remote, progress, onTransfer);
    this.merges = new TextMerges(remote, (merged) => {
      if (merged) this.mergedTexts.push(merged);
      onTransfer();
    });
    this.healer = new Healer(disk, remote, baseline, this.uploads);
    this.sender = new Sender(remote, this.uploads, settings.author ?? {});
    this.receiver = new Receiver(
      disk,
      baseline,
      remote.tree,
      this.downloads,
      this.uploads,
      this.merges,
    );
    this.log = new ChangeLog(doc);
    this.seenVersion = doc.version();
    this.mustCompareAll = !settings.isSettled;

    doc.subscribe(({ objects, reset, local }) => {
      if (reset) this.startOver();
      for (const object of objects) this.changedObjects.add(object);
      if (!local) this.wakes.emit("arrival");
    });
  }

  /** Whether bytes are on their way. */
  get isBusy(): boolean {
    return this.uploads.isBusy || this.downloads.isBusy || this.merges.isBusy;
  }

  /** Whether the disk matches all that has arrived. */
  get isSettled(): boolean {
    return this.unfinished.size === 0 && this.changedObjects.size === 0 && !this.mustCompareAll;
  }

  /** What has happened on the disk. Undefined if it is in the middle of something. */
  async look(): Promise<Findings | undefined> {
    const { tree } = this.remote;
    const onDisk = await this.survey.readIgnoreFile();
    if (onDisk === false) return undefined;
    const { text } = this.around.ignore;
    // The rules hold until their file is deleted in the workspace too, since a save can remove it first.
    const isKept =
      text !== "" && tree.childrenOf(ROOT).some((id) => tree.nameOf(id) === IGNORE_FILE);
    this.useIgnoreRules(onDisk ?? (isKept ? text : ""));
    return this.survey.look(this.around, ({ id }) => ["list", "json"].includes(tree.kindOf(id)));
  }

  /** Sends what was found, merges, and makes the disk match as far as it can. */
  settle(findings: Findings): Outcome {
    const { state, remote } = this;
    const outcome: Outcome = { actions: [], unsettled: [...findings.unsettled] };
    const plan = this.merge(findings, outcome);
    const before = [...state.baseline.unsaved];
    this.uploads.start();

    // Before any change leaves, and before the disk is touched.
    this.unfinished = new Set(idsIn(plan));
    state.settings.isSettled = this.unfinished.size === 0;
    state.save(remote.tree.doc);

    this.unfinished = this.receiver.write(plan, this.survey.hints, outcome);
    this.healer.watch(
      [...before, ...state.baseline.unsaved].filter((it) => state.baseline.has(it)),
    );
    this.healer.heal(outcome);
    this.uploads.start();
    state.settings.isSettled = this.unfinished.size === 0;
    state.save();
    if (outcome.actions.some(({ path, from }) => [path, from].includes(IGNORE_FILE))) {
      this.survey.hints.isEverywhere = true;
      this.wakes.emit("transfer");
    }
    return outcome;
  }

  /** What `settle` would do. It changes the document and the baseline, so give it copies. */
  preview(findings: Findings): Outcome {
    const outcome: Outcome = { actions: [], unsettled: [...findings.unsettled] };
    const plan = this.merge(findings, outcome);
    const kept = new Set(outcome.unsettled.map(({ path }) => path));
    const steps = describeSteps(plan, this.around.baseline).filter(
      ({ verb, path }) => verb !== "update" || !kept.has(path),
    );
    return { ...outcome, actions: [...outcome.actions, ...steps] };
  }

  /** Forgets failed transfers, or those that waited for these bytes. True if there were any. */
  retry(hashes?: ReadonlySet<string>): boolean {
    if (!hashes) this.uploads.retry();
    return [this.downloads.retry(hashes), this.merges.retry()].includes(true);
  }

  /** Brings the disk's changes into the document, and plans the way back. */
  private merge(findings: Findings, outcome: Outcome): StepPlan {
    const { around, remote } = this;
    const { tree } = remote;
    const since = this.seenVersion;
    const changed = this.takeChangedItems();
    const arrivals = { since, items: changed };
    const { placed, touched } = this.sender.send(
      findings,
      around,
      arrivals,
      this.survey.hints,
      outcome,
    );
    for (const id of touched) changed.add(id);
    // The mirror's own edits are all among `touched`, and the disk has them already.
    this.changedObjects.clear();

    const { restored, combined } = remote.session.limits.canEdit
      ? mendMerges(tree, this.log, around.baseline, changed, placed)
      : { restored: [], combined: [] };
    const toCompare = [...changed, ...this.takeChangedItems(), ...restored, ...this.unfinished];
    const layout = new Layout(tree, around);
    const plan = planSteps(layout, around, new Set(toCompare), this.mustCompareAll);
    this.receiver.prepare(plan, since);
    this.seenVersion = tree.doc.version();
    this.mustCompareAll = false;

    const tell = (verb: Action["verb"], ids: readonly Id[]): void => {
      for (const { path, hash } of ids.flatMap((id) => layout.find(id) ?? [])) {
        outcome.actions.push({ direction: "up", verb, path, isFolder: hash === "" });
      }
    };
    tell("restore", restored);
    tell("combine", combined);
    tell("merge", this.mergedTexts.splice(0));
    return plan;
  }

  private takeChangedItems(): Set<Id> {
    const items = itemsAround(this.remote.tree, this.changedObjects);
    this.changedObjects.clear();
    return items;
  }

  private useIgnoreRules(text: string): void {
    if (text === this.around.ignore.text) return;
    this.around = { ...this.around, ignore: new IgnoreRules(text, this.around.rules.foldsCase) };
    Object.assign(this.state.settings, { ignoreRules: text, isSettled: false });
    this.survey.hints.isEverywhere = this.mustCompareAll = true;
  }

  /** A fork was mended, and some items have new IDs. Their files are adopted again by path and hash. */
  private startOver(): void {
    const { doc } = this.remote.tree;
    const { baseline } = this.state;
    for (const tracked of [...baseline.all()]) {
      if (doc.has(tracked.id)) baseline.update(tracked, { behindSince: undefined });
      else baseline.forget(tracked);
    }
    this.state.replaceHistory();
    this.log = new ChangeLog(doc);
    this.seenVersion = doc.version();
    this.changedObjects.clear();
    this.unfinished.clear();
    this.survey.hints.isEverywhere = this.mustCompareAll = true;
  }
}

function idsIn({ removals, placements, writes, modes }: StepPlan): Id[] {
  return [...removals, ...[...placements, ...writes, ...modes].map(({ wanted }) => wanted)].map(
    ({ id }) => id,
  );
}
