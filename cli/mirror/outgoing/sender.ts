import type { Version } from "../../../src/crdt/index.js";
import { VersionVector } from "../../../src/protocol/version-vector.js";
import type { Id } from "../../../src/workspace/item.js";
import type { Tracked } from "../baseline.js";
import { Layout, type Surroundings } from "../layout.js";
import type { Obstacle, Outcome } from "../outcome.js";
import type { Remote, Signature } from "../remote.js";
import { Forks } from "./forks.js";
import type { Hints } from "./hints.js";
import { type EditPlan, type Permissions, planEdits } from "./plan-edits.js";
import type { Findings } from "./scan.js";
import type { Uploads } from "./uploads.js";
import { EditWriter } from "./write-edits.js";

/** What has arrived since the last round. */
export interface Arrivals {
  /** The document's version at the end of that round. */
  readonly since: Version;
  readonly items: ReadonlySet<Id>;
}

/** From the disk to the workspace. */
export class Sender {
  private readonly unparsed = new WeakMap<Tracked, { hash: string; obstacle: Obstacle }>();

  constructor(
    private readonly remote: Remote,
    private readonly uploads: Uploads,
    private readonly signature: Signature,
  ) {}

  send(
    findings: Findings,
    around: Surroundings,
    arrivals: Arrivals,
    again: Hints,
    outcome: Outcome,
  ): Pick<EditWriter, "placed" | "touched"> {
    const { tree, session } = this.remote;
    const permissions: Permissions = {
      canEdit: session.limits.canEdit,
      whyNotSent: ({ path, stat, tracked }, hash) =>
        this.uploads.whyNotSent({ path, size: stat.size, hash, base: tracked?.hash }),
      whyNotParsed: (tracked, hash) => {
        const known = this.unparsed.get(tracked);
        return known?.hash === hash ? known.obstacle : undefined;
      },
    };
    const planIn = ({ seen }: Forks): EditPlan =>
      planEdits(findings, new Layout(seen, around), around, permissions);

    let forks = new Forks(tree);
    let plan = planIn(forks);
    if (this.mayHaveRaced(plan, arrivals)) plan = planIn((forks = new Forks(tree, arrivals.since)));

    const writer = new EditWriter(
      forks,
      around,
      { ...this.signature, time: Date.now() },
      again,
      outcome,
    );
    writer.write(plan, findings);
    for (const fork of forks.edited) session.merge(fork);
    for (const [tracked, refusal] of writer.unparsed) this.unparsed.set(tracked, refusal);
    return writer;
  }

  /** An add replaces nothing, and a save only its own file's version, so most rounds need no fork. */
  private mayHaveRaced({ edits, deletes }: EditPlan, { since, items }: Arrivals): boolean {
    if (new VersionVector(Object.entries(since)).lacks(this.remote.tree.doc.version()) === 0)
      return false;
    return (
      deletes.length > 0 ||
      edits.some(
        ({ found: { tracked }, moves, renamesTo, saves }) =>
          moves === true || renamesTo !== undefined || (saves && tracked && items.has(tracked.id)),
      )
    );
  }
}
