import { messageOf } from "../../server/operator-error.js";
import { isDiskFull } from "../../server/storage/disk-full.js";
import type { WorkspaceClient } from "../../src/client/workspace-client.js";
import { plural } from "../transfer/reporter.js";
import { Alarm } from "./alarm.js";
import type { Tracked } from "./baseline.js";
import { describeConflicts } from "./conflicts.js";
import { STATE_FOLDER } from "./disk/disk.js";
import type { RealDisk } from "./disk/real-disk.js";
import { Watcher } from "./disk/watcher.js";
import type { MassDeleteGuard } from "./mass-delete.js";
import { MemoryTrimmer } from "./memory.js";
import type { FolderLock } from "./mirror-folder.js";
import type { Outcome, Unsettled } from "./outcome.js";
import { Overruled } from "./overruled.js";
import { Reconciler } from "./reconciler.js";
import { describeAction, describeUnsettled, isUnderWay, type Report } from "./report.js";
import type { MirrorState } from "./state.js";

/** Events come in bunches, and a round waits this long for the rest of one. */
const GATHER_MS = 15;
/** A round goes over all that is still on its way, so during transfers the next waits this many times its length. */
const BUSY_PAUSE = 5;
/** What has failed is tried again after the first of these, and then ever less often. */
const RETRY_MS = { first: 1000, longest: 120_000 };
/** Everything is scanned this often in case an event was lost, and more often if there are no events. */
const RESCAN_MS = { watched: 300_000, unwatched: 10_000 };
/** With `--once`, a file that is never still is given up after this long. */
const PATIENCE_MS = 10_000;

/** How many lines of each kind are stored for `--status`. */
const MAX_NOTED = 100;

export interface MirrorParts {
  readonly client: WorkspaceClient;
  readonly disk: RealDisk;
  readonly state: MirrorState;
  readonly lock: FolderLock;
  readonly guard: MassDeleteGuard;
  readonly report: Report;
}

/** Decides when the rounds are run, and says what comes of them. */
export class Mirror {
  private readonly reconciler: Reconciler;
  private readonly overruled: Overruled;
  private readonly alarm = new Alarm();
  /** As of the last round. */
  private unsettled: readonly Unsettled[] = [];
  private conflicts = new Set<Tracked>();
  private lastRoundMs = 0;
  private hasMerged = false;
  private isStopped = false;

  constructor(private readonly parts: MirrorParts) {
    const { client, disk, state, report } = parts;
    const { session } = client;
    const reconciler = (this.reconciler = new Reconciler(disk, client, state, report));
    this.overruled = new Overruled(client.tree, state.settings);
    this.conflicts = new Set(state.baseline.extraVersions());

    reconciler.wakes.subscribe((cause) => {
      this.hasMerged ||= cause === "arrival";
      const isMoreComing = cause === "arrival" ? !session.isCaughtUp : reconciler.isBusy;
      this.alarm.setIn(isMoreComing ? Math.max(200, BUSY_PAUSE * this.lastRoundMs) : 0);
    });
    session.files.onAnswer(({ stored, missing }) => {
      const mayFetch = stored.length > 0 && reconciler.retry(new Set(stored));
      if (reconciler.healer.noteLacking(missing) || mayFetch) this.alarm.setIn(GATHER_MS);
    });
    let before = this.connectionState();
    session.subscribe(() => {
      if (before === this.connectionState()) return;
      before = this.connectionState();
      if (session.isCaughtUp) reconciler.retry();
      this.alarm.setIn(0);
    });
  }

  /** Whether the disk matches all that has arrived, and a run has nothing to say of it. */
  get hasNothingLeft(): boolean {
    return this.reconciler.isSettled && this.unsettled.every(({ kind }) => kind === "skipped");
  }

  /** Goes on until nothing more can be done. Returns what is left. */
  async runOnce(): Promise<Unsettled[]> {
    const { reconciler, alarm } = this;
    const { session } = this.parts.client;
    const answered = session.files.inquire(
      reconciler.healer.watch(this.parts.state.baseline.all()),
    );
    answered.catch(() => undefined);
    const isOnline = await session.caughtUp().then(
      () => true,
      () => false,
    );
    const isGivenUp = (): boolean => !isOnline || session.status.connection.type === "refused";
    if (isOnline) await answered.catch(() => undefined);

    for (let quietRounds = 0, lastActive = Date.now(); ; await alarm.sleep()) {
      const actions = await this.round();
      if (actions) quietRounds = 0;
      if (actions === undefined || actions > 0 || reconciler.isBusy) lastActive = Date.now();
      if (reconciler.isBusy || actions === undefined) continue;
      if (!session.isCaughtUp && !isGivenUp()) continue;
      if (reconciler.survey.dueAt < Infinity && Date.now() - lastActive < PATIENCE_MS) continue;
      const left = this.unsettled.filter(({ kind }) => kind !== "skipped");
      // A step can find the disk changed, or leave a file to be looked at, and only the next round says how.
      const isDone = reconciler.isSettled && reconciler.survey.hints.isEmpty;
      if (isDone || ++quietRounds > 2) return left;
      reconciler.retry();
      alarm.setIn(0);
    }
  }

  /** Goes on until `stop`, or until it cannot. */
  async run(): Promise<void> {
    const { reconciler, alarm } = this;
    const { client, disk, state, report } = this.parts;
    const { survey } = reconciler;
    const watcher = new Watcher(
      (path) => disk.locate(path),
      state.baseline,
      () => survey.hints,
      // Many downloads make events of their own. One large one must not hold up a save.
      () =>
        alarm.setIn(Math.max(GATHER_MS, (reconciler.isBusy ? BUSY_PAUSE : 1) * this.lastRoundMs)),
    );
    reconciler.healer.watch(state.baseline.all());
    const memory = new MemoryTrimmer();
    let retry = { at: Infinity, ms: RETRY_MS.first };
    let [scannedAt, isUpToDate, wasWatched] = [Date.now(), false, true];
    try {
      for (watcher.follow(); !this.isStopped; await alarm.sleep()) {
        survey.isWatched = !watcher.isExhausted;
        if (wasWatched && !(wasWatched = survey.isWatched)) report.warn(NO_WATCHES);
        const rescanMs = survey.isWatched ? RESCAN_MS.watched : RESCAN_MS.unwatched;
        if (Date.now() >= scannedAt + rescanMs) survey.hints.isEverywhere = true;
        if (survey.hints.isEverywhere) scannedAt = Date.now();
        if (Date.now() >= retry.at) {
          retry = { at: Infinity, ms: Math.min(RETRY_MS.longest, 2 * retry.ms) };
          reconciler.retry();
          client.session.reconnect();
        }

        const actions = await this.round();
        memory.noteWork();
        if (watcher.follow()) alarm.setIn(GATHER_MS);
        const { connection, refusal } = client.session.status;
        if (connection.type === "refused" && !connection.reason.isPassing) throw connection.reason;
        const isLeft =
          this.unsettled.some(({ kind }) => kind !== "skipped") || refusal !== undefined;
        retry = isLeft
          ? { ...retry, at: Math.min(retry.at, Date.now() + retry.ms) }
          : { at: Infinity, ms: RETRY_MS.first };
        alarm.setIn(Math.min(retry.at, scannedAt + rescanMs) - Date.now());

        const isAtRest = actions !== undefined && !this.unsettled.some(isUnderWay);
        if (isUpToDate || !isAtRest || !client.session.isCaughtUp) continue;
        isUpToDate = true;
        const files = plural(state.baseline.fileCount, "file");
        report.say(
          `${isLeft ? `Mirroring ${files}, with more waiting` : `Up to date, with ${files}`}. Watching for changes.`,
        );
      }
    } finally {
      watcher.close();
    }
  }

  stop(): void {
    this.isStopped = true;
    this.alarm.setIn(0);
  }

  /** Returns how many things it did, or undefined if the disk was in the middle of something. */
  private async round(): Promise<number | undefined> {
    const { reconciler } = this;
    const { client, state, lock, guard, report } = this.parts;
    try {
      const findings = await reconciler.look();
      lock.checkFolderIsThere();
      const { dueAt } = reconciler.survey;
      if (dueAt < Infinity) this.alarm.setIn(dueAt - Date.now() + 1);
      if (!findings) return undefined;
      if (client.session.limits.canEdit) await guard.check(findings);
      lock.checkFolderIsThere();

      state.settings.right = client.session.limits.right;
      // Reading files is left out, since the next round does not read them again.
      const start = performance.now();
      const outcome = reconciler.settle(findings);
      this.unsettled = outcome.unsettled;
      this.lastRoundMs = performance.now() - start;
      this.tellOf(outcome);
      await this.tellOfMerges();
      state.save();
      return outcome.actions.length;
    } catch (error) {
      lock.checkFolderIsThere();
      if (!isDiskFull(error)) throw error;
      // What could not be stored is still in memory, and a later round stores it.
      this.unsettled = [{ kind: "failed", path: STATE_FOLDER, reason: `${messageOf(error)}.` }];
      report.problems(this.unsettled);
      return 0;
    }
  }

  /** Prints it, and notes what `--status` could not find out from another process. */
  private tellOf(outcome: Outcome): void {
    const { client, state, report } = this.parts;
    const { settings } = state;
    const { connection, isCaughtUp } = client.session.status;
    const isAway = "reason" in connection;
    report.actions(outcome, isAway ? "unsent" : "done");
    report.problems(outcome.unsettled);

    const unsent = isAway ? outcome.actions.filter(({ direction }) => direction === "up") : [];
    const lines = unsent.slice(0, MAX_NOTED).map((action) => describeAction(action, "unsent"));
    settings.unsent = isCaughtUp ? [] : [...settings.unsent, ...lines].slice(-MAX_NOTED);
    settings.failures = outcome.unsettled
      .filter(isFailure)
      .slice(0, MAX_NOTED)
      .map(describeUnsettled);
  }

  private async tellOfMerges(): Promise<void> {
    const { client, state, report } = this.parts;
    // The other version is written first, and until the file itself has followed, the two may be the same.
    const extras = state.baseline.extraVersions().filter(({ id }) => {
      const file = state.baseline.get(id);
      return file && !file.behindSince;
    });
    const fresh = extras.filter((extra) => !this.conflicts.has(extra));
    for (const line of describeConflicts(client.tree, state.baseline, fresh)) report.warn(line);
    this.conflicts = new Set(extras);
    if (!this.hasMerged || this.reconciler.isBusy) return;
    this.hasMerged = false;
    for (const line of await this.overruled.takeNew()) report.warn(line);
  }

  private connectionState(): string {
    const { connection, isCaughtUp, refusal } = this.parts.client.session.status;
    return `${connection.type} ${isCaughtUp} ${refusal?.message}`;
  }
}

const NO_WATCHES =
  "The system has no more watches for folders, so changes here are found only every 10 seconds. " +
  "On Linux, raise fs.inotify.max_user_watches.";

function isFailure({ kind }: Unsettled): boolean {
  return kind === "failed" || kind === "waiting" || kind === "refused";
}
