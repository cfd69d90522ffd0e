import type { ChangeLog } from "../../crdt/index.js";
import { inputsOf, planMerge } from "../../workspace/files/merging/merge-plan.js";
import { versionsKey } from "../../workspace/files/versions.js";
import type { Id } from "../../workspace/item.js";
import type { AppClient } from "../session.js";

/** For a merge that failed though the relay has all its bytes, as when the relay is busy. */
const RETRY_MS = 10_000;
/** Conflicts that are found within this time are reported together. */
const REPORT_MS = 50;

/** The merging of one set of concurrent versions. */
interface Job {
  readonly versions: string;
  /** The hashes of the bytes that it needs. */
  readonly inputs: readonly string[];
  /** What `circumstances` gave at the last attempt. The next is due when that changes. */
  triedIn?: string;
  isApart?: boolean;
}

/** Merges files' concurrent versions, one file at a time, and tells of those that stay. */
export class VersionMerger {
  private readonly jobs = new Map<Id, Job>();
  private readonly conflicts = new Map<Id, string>();
  private isRunning = false;
  private report: ReturnType<typeof setTimeout> | undefined;

  /** `onConflicts` is given the `fileConflicts` of the store. */
  constructor(
    private readonly client: AppClient,
    private readonly log: ChangeLog,
    private readonly signal: AbortSignal,
    private readonly onConflicts: (conflicts: ReadonlyMap<Id, string>) => void,
  ) {
    const unsubscribe = client.session.subscribe(() => void this.run());
    signal.addEventListener("abort", unsubscribe);
  }

  /** `files` are all that have concurrent versions now. */
  follow(files: readonly Id[]): void {
    const contested = new Set(files);
    for (const file of this.jobs.keys()) {
      if (!contested.has(file)) for (const map of [this.jobs, this.conflicts]) map.delete(file);
    }
    for (const file of files) this.review(file);
    void this.run();
  }

  private review(file: Id): void {
    const { tree, session } = this.client;
    const versions = versionsKey(tree.doc, file);
    if (this.jobs.get(file)?.versions === versions) return;
    const plan = planMerge(tree.doc, file, this.log);
    const inputs = plan ? inputsOf(plan).map(({ hash }) => hash) : [];
    this.jobs.set(file, { versions, inputs });
    session.files.ask(inputs);
  }

  private async run(): Promise<void> {
    if (this.isRunning) return;
    this.isRunning = true;
    // What changes during an attempt calls this in vain, so it goes round until no attempt is due.
    for (let hasTried = true; hasTried;) {
      hasTried = false;
      for (const [file, job] of this.jobs) {
        if (this.signal.aborted) return;
        if (job.isApart || job.triedIn === this.circumstances(job)) continue;
        hasTried = true;
        await this.attempt(file, job);
      }
    }
    this.isRunning = false;
  }

  private circumstances({ inputs }: Job): string {
    const { status, files } = this.client.session;
    const bytes = inputs.flatMap((hash) => [files.known(hash), files.isDamagedOnRelay(hash)]);
    return [status.connection.type, status.isCaughtUp, ...bytes].join();
  }

  private async attempt(file: Id, job: Job): Promise<void> {
    const { session } = this.client;
    const { files } = session;
    job.triedIn = this.circumstances(job);
    // It rejects if its code cannot be loaded. Some browsers remember that, so it is not tried offline.
    const outcome = session.status.isCaughtUp
      ? await this.client.mergeVersions(file).catch(() => "failed" as const)
      : "waiting";
    if (outcome === "merged" || this.signal.aborted) return;
    job.isApart = outcome === "apart";

    const { connection, isCaughtUp, lostFiles } = session.status;
    const isCutOff = connection.type !== "online" && connection.type !== "connecting";
    const isBroken = job.inputs.some(
      (hash) => files.isDamagedOnRelay(hash) || lostFiles?.includes(hash),
    );
    if (outcome !== "waiting" || isCutOff || isBroken) this.noteConflict(file, job);
    if (!job.isApart && isCaughtUp && job.inputs.every((hash) => files.known(hash) !== "waiting")) {
      setTimeout(() => {
        job.triedIn = undefined;
        void this.run();
      }, RETRY_MS);
    }
  }

  private noteConflict(file: Id, { versions }: Job): void {
    if (this.conflicts.get(file) === versions) return;
    this.conflicts.set(file, versions);
    this.report ??= setTimeout(() => {
      this.report = undefined;
      if (!this.signal.aborted) this.onConflicts(new Map(this.conflicts));
    }, REPORT_MS);
  }
}
