import type { Doc, Version } from "../../../src/crdt/index.js";
import { Workspace } from "../../../src/workspace/workspace.js";
import type { Tracked } from "../baseline.js";

/**
 * An edit on the disk was made without knowing what has arrived since. So it is written in the
 * document as it was before that, and then merged like anyone's offline work: the engine settles the
 * race. A fork costs as much as loading the history, and is made only when there has been a race.
 */
export class Forks {
  readonly seen: Workspace;

  private readonly older = new Map<string, Workspace>();

  /** Without `seenVersion`, edits go straight into the live document. */
  constructor(
    private readonly live: Workspace,
    seenVersion?: Version,
  ) {
    this.seen = seenVersion ? this.fork(seenVersion) : live;
  }

  /** The document as it was when a file last agreed with its item. */
  lastSeenBy({ id, behindSince }: Tracked): Workspace {
    if (!behindSince) return this.seen;
    const key = JSON.stringify(behindSince);
    const fork = this.older.get(key) ?? this.fork(behindSince);
    this.older.set(key, fork);
    return fork.doc.has(id) ? fork : this.seen;
  }

  /** Those that have been written in. */
  get edited(): Doc[] {
    const docs = [this.seen, ...this.older.values()].map(({ doc }) => doc);
    return docs.filter((doc) => doc !== this.live.doc && doc.actor in doc.version());
  }

  private fork(version: Version): Workspace {
    return new Workspace(this.live.doc.at(version), { maySplice: () => this.live.splices });
  }
}
