import { OperatorError } from "../../../server/operator-error.js";
import { sha256 } from "../../../server/sha256.js";
import { readBytes } from "../../../src/sync/files/bytes.js";
import { hashOf } from "../../../src/sync/files/hashing.js";
import { MAX_SOURCE_BYTES } from "../../../src/workspace/formats/source.js";
import { decodeText } from "../../../src/workspace/formats/text.js";
import { describeCause } from "../../transfer/reporter.js";
import type { Tracked } from "../baseline.js";
import type { Disk } from "../disk/disk.js";
import { IGNORE_FILE } from "../disk/ignore-rules.js";
import type { Surroundings } from "../layout.js";
import type { Progress } from "../outcome.js";
import { Hints } from "./hints.js";
import { identify } from "./identify.js";
import { type Changed, type Findings, lookAgain, scan } from "./scan.js";

/** A file is read once it has not changed for this long. */
const STILL_MS = 300;
/** The same for one that is large, or was seen to change again while it was waited for. */
const LONG_STILL_MS = 1500;
const LARGE_BYTES = 1 << 20;
/** What has vanished counts as deleted after this long. It may be in the middle of a save or a move. */
const VANISHED_MS = 400;
/** The longest that the rest waits for files to be still, and for things to stop vanishing. */
const MAX_WAIT_MS = { forStillness: 3000, forVanishing: 30_000 };
/** Reading gives way to the network this often. */
const PAUSE_EVERY_MS = 50;

/** How a file looked at the last look, and its hash if it was read. */
interface Sighting {
  readonly stamp: string;
  readonly isBusy: boolean;
  readonly hash: string | undefined;
}

/** Finds what has happened on the disk: it scans, waits for calm, reads, and tells moves from deletes. */
export class Survey {
  hints: Hints;
  /** When it is worth looking again without a new hint. */
  dueAt = Infinity;
  /** False if nothing gives hints, so that what has vanished must be looked for everywhere. */
  isWatched = false;

  /** By identity, or else by path. */
  private sightings = new Map<string, Sighting>();
  private vanished = { entries: new Set<Tracked>(), lastAt: 0 };
  private waitingSince: number | undefined;
  private ignoreFile: { stamp: string; text: string } | undefined;

  constructor(
    private readonly disk: Disk,
    private readonly progress: Progress,
  ) {
    this.hints = new Hints(disk.rules);
    this.hints.isEverywhere = true;
  }

  /** The text of the ignore file. False while that is being written, and undefined if there is none. */
  async readIgnoreFile(): Promise<string | false | undefined> {
    const stat = this.disk.stat(IGNORE_FILE);
    if (stat?.type !== "file") return undefined;
    if (stat.stamp !== this.ignoreFile?.stamp) {
      this.dueAt = stat.changed + STILL_MS;
      if (Math.abs(stat.seenAt - stat.changed) < STILL_MS) return false;
      const bytes = await readBytes(this.disk.read(IGNORE_FILE, stat.size)).catch(
        (error: unknown) => {
          if (this.disk.stat(IGNORE_FILE)?.stamp !== stat.stamp) return undefined;
          throw new OperatorError(`Cannot read ${IGNORE_FILE}: ${describeCause(error)}`);
        },
      );
      if (!bytes) return false;
      this.ignoreFile = { stamp: stat.stamp, text: decodeText(bytes)?.text ?? "" };
    }
    return this.ignoreFile.text;
  }

  /** Undefined if the disk is in the middle of something. `isParsed` picks the files to keep the bytes of. */
  async look(
    around: Surroundings,
    isParsed: (tracked: Tracked) => boolean,
  ): Promise<Findings | undefined> {
    const hints = this.hints;
    hints.renew();
    this.hints = new Hints(this.disk.rules);
    this.dueAt = Infinity;
    try {
      const findings = scan(this.disk, around, hints, this.hints);
      const mayHaveMoved = findings.missing.size > 0;
      const isStirring = await this.readFiles(findings);
      identify(findings);
      if (this.mustWait(findings, mayHaveMoved && isStirring)) {
        this.hints.addAll(hints);
        if (findings.missing.size > 0 && !this.isWatched) this.hints.isEverywhere = true;
        return undefined;
      }
      for (const found of findings.changed) {
        if (found.tracked && isParsed(found.tracked)) await this.keepBytes(found);
      }
      return findings;
    } catch (error) {
      this.hints.addAll(hints);
      throw error;
    }
  }

  /** Sets `hash` on the files that are still. True if one that is new to its place is not. */
  private async readFiles({ changed, unsettled }: Findings): Promise<boolean> {
    const before = this.sightings;
    this.sightings = new Map();
    const files = changed.filter(({ stat }) => stat.type === "file");
    let isStirring = false;
    let pausedAt = performance.now();
    this.progress.begin(
      "Reading",
      files.map(({ stat }) => stat),
    );
    for (const found of files) {
      const { path, stat } = found;
      const last = before.get(stat.identity || path);
      const isSame = last?.stamp === stat.stamp;
      const isBusy = last !== undefined && (isSame ? last.isBusy : last.hash === undefined);
      const stillMs = isBusy || stat.size > LARGE_BYTES ? LONG_STILL_MS : STILL_MS;
      try {
        found.hash = (isSame ? last.hash : undefined) ?? (await this.hashIfStill(found, stillMs));
        if (!found.hash) unsettled.push({ kind: "changing", path, reason: "it is being written." });
        isStirring ||= !found.hash && !found.tracked;
      } catch (error) {
        unsettled.push({ kind: "unreadable", path, reason: describeCause(error) });
      }
      if (!found.hash) lookAgain(found, this.hints);
      this.sightings.set(stat.identity || path, { stamp: stat.stamp, isBusy, hash: found.hash });
      this.progress.advance(1, stat.size);
      if (performance.now() - pausedAt < PAUSE_EVERY_MS) continue;
      await new Promise(setImmediate);
      pausedAt = performance.now();
    }
    return isStirring;
  }

  /** A file that has been still for a while cannot be written again without its stamp changing. */
  private async hashIfStill({ path, stat }: Changed, stillMs: number): Promise<string | undefined> {
    const { disk } = this;
    // A file server's clock may be ahead of ours.
    if (Math.abs(stat.seenAt - stat.changed) < stillMs) {
      this.dueAt = Math.min(this.dueAt, stat.changed + stillMs);
      return undefined;
    }
    const outcome = await hashOf(disk.read(path, stat.size)).catch((error: unknown) => ({ error }));
    if (disk.stat(path)?.stamp !== stat.stamp) return void (this.dueAt = disk.now());
    if (typeof outcome === "string") return outcome;
    throw outcome.error;
  }

  private async keepBytes(found: Changed): Promise<void> {
    const { path, stat, hash } = found;
    if (!hash || stat.size > MAX_SOURCE_BYTES) return;
    found.bytes = await readBytes(this.disk.read(path, stat.size)).catch(() => undefined);
    if (found.bytes && sha256(found.bytes) === hash) return;
    found.hash = found.bytes = undefined;
    lookAgain(found, this.hints);
    this.dueAt = this.disk.now();
  }

  /** Moves and deletes are taken all together, since half of a swap would read as something else. */
  private mustWait({ missing }: Findings, isStirring: boolean): boolean {
    const now = this.disk.now();
    const isGrowing = [...missing].some((entry) => !this.vanished.entries.has(entry));
    this.vanished = { entries: missing, lastAt: isGrowing ? now : this.vanished.lastAt };
    const isVanishing = missing.size > 0 && now - this.vanished.lastAt < VANISHED_MS;
    const waited = now - (this.waitingSince ?? now);
    const mustWait =
      (isStirring && waited < MAX_WAIT_MS.forStillness) ||
      (isVanishing && waited < MAX_WAIT_MS.forVanishing);
    this.waitingSince = mustWait ? (this.waitingSince ?? now) : undefined;
    if (isVanishing) this.dueAt = Math.min(this.dueAt, this.vanished.lastAt + VANISHED_MS);
    return mustWait;
  }
}
