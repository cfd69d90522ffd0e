import type { DocTransaction, Metadata } from "../../../src/crdt/index.js";
import { newFolder } from "../../../src/workspace/commands.js";
import { currentVersions } from "../../../src/workspace/files/versions.js";
import { editItem } from "../../../src/workspace/formats/edit-item.js";
import { checkSourceSize, FormatError } from "../../../src/workspace/formats/source.js";
import { formatContent, type Id, isTime, type NewItem } from "../../../src/workspace/item.js";
import type { Workspace } from "../../../src/workspace/workspace.js";
import { type Baseline, FOLDER_FIELDS, pathOf, subtree, type Tracked } from "../baseline.js";
import { isExecutable } from "../disk/disk.js";
import type { Surroundings } from "../layout.js";
import type { Action, Obstacle, Outcome } from "../outcome.js";
import type { Forks } from "./forks.js";
import type { Hints } from "./hints.js";
import { hasMoved } from "./identify.js";
import type { Edit, EditPlan } from "./plan-edits.js";
import { type Changed, type Findings, lookAgain } from "./scan.js";

/** Each connection begins by encoding every actor's last change, so none should be large. */
const EDITS_PER_CHANGE = 250;

/** Turns planned edits into operations, and brings the baseline up to the disk. */
export class EditWriter {
  /** The items that were added, moved or saved. None of them may end in the trash. */
  readonly placed: Id[] = [];
  /** The items of all that the baseline has gained, changed or lost. */
  readonly touched = new Set<Id>();

  /** The lists and JSON items whose texts did not parse. */
  readonly unparsed: [Tracked, { hash: string; obstacle: Obstacle }][] = [];

  private readonly baseline: Baseline;

  constructor(
    private readonly forks: Forks,
    private readonly around: Surroundings,
    private readonly metadata: Metadata,
    private readonly again: Hints,
    private readonly outcome: Outcome,
  ) {
    this.baseline = around.baseline;
  }

  write({ edits, deletes }: EditPlan, { missing, released }: Findings): void {
    const gone = [...missing, ...released];
    const oldPaths = new Map<Tracked, string>();
    for (const tracked of [...deletes, ...edits.flatMap(({ found }) => found.tracked ?? [])]) {
      oldPaths.set(tracked, pathOf(tracked));
    }

    const { seen } = this.forks;
    this.inChanges(seen, edits, (tx, edit) => this.place(tx, edit, oldPaths));
    this.inChanges(seen, deletes, (tx, tracked) => this.delete(tx, tracked, oldPaths));
    for (const tracked of gone) {
      this.baseline.forget(tracked);
      this.touched.add(tracked.parent?.id ?? tracked.id).add(tracked.id);
    }
    this.saveContents(edits.filter(({ saves }) => saves).map(({ found }) => found));
  }

  private place(tx: DocTransaction, edit: Edit, oldPaths: ReadonlyMap<Tracked, string>): void {
    const { found, obstacle } = edit;
    const [parent, known] = [found.parent.tracked, found.tracked];
    if (obstacle) this.putOff(found, obstacle);
    if (!parent) return;
    const isStrange = !known?.identity || known.identity !== found.stat.identity;
    // What comes or goes can change its namesakes' names.
    if (!known || hasMoved(found, known))
      this.touched.add(parent.id).add((known?.parent ?? parent).id);
    if (known) {
      this.alter(tx, edit, known, parent, oldPaths.get(known));
      this.baseline.move(known, parent, found.name);
      this.follow(edit, known);
    } else if (edit.adds ?? edit.adopts) {
      const id = edit.adopts?.id ?? this.add(tx, found, parent);
      const { identity, stamp } = found.stat;
      const fields = {
        ...FOLDER_FIELDS,
        id,
        identity,
        isExtraVersion: !!edit.adopts?.isExtraVersion,
      };
      const file = found.hash && { stamp, hash: found.hash, executable: isExecutable(found.stat) };
      found.tracked = this.baseline.add(parent, found.name, { ...fields, ...file });
    }
    if (found.tracked) this.touched.add(found.tracked.id);
    // The scan could leave no hints in a folder that it did not know.
    if (found.tracked?.children && isStrange) this.again.add(found.tracked);
  }

  private add(tx: DocTransaction, found: Changed, parent: Tracked): Id {
    const { name, hash, stat } = found;
    const executable = this.around.rules.hasExecutableBit && isExecutable(stat);
    const item: NewItem = hash
      ? { kind: "file", name, ...versionOf(found, hash), ...(executable && { executable }) }
      : newFolder(name);
    const id = tx.insert(...this.endOf(parent), item);
    this.placed.push(id);
    this.tell("add", found.path, { isFolder: !hash });
    return id;
  }

  private alter(
    tx: DocTransaction,
    edit: Edit,
    tracked: Tracked,
    parent: Tracked,
    from = "",
  ): void {
    const { found, moves, renamesTo, setsExecutable } = edit;
    const { id } = tracked;
    const { doc } = this.forks.seen;
    // Someone else's move, which the disk has yet to follow, can make this one a cycle.
    if (moves && !doc.contains(id, parent.id) && doc.parent(id) !== this.endOf(parent)[0]) {
      tx.move(id, ...this.endOf(parent));
      this.placed.push(id);
    }
    if (renamesTo !== undefined) tx.put(id, "name", renamesTo);
    if (moves === true || renamesTo !== undefined) {
      this.tell("move", found.path, { from, isFolder: !!tracked.children });
    }
    if (!setsExecutable) return;
    tx.put(id, "executable", isExecutable(found.stat));
    if (!edit.saves) this.tell("update", found.path);
  }

  private follow({ found, saves, obstacle }: Edit, tracked: Tracked): void {
    const { hash, stat } = found;
    const { identity, stamp } = stat;
    if (tracked.children) this.baseline.update(tracked, { identity });
    else if (!hash || obstacle || saves) this.baseline.update(tracked, { identity, stamp: "" });
    else {
      const behindSince = hash === tracked.hash ? tracked.behindSince : undefined;
      this.baseline.update(tracked, {
        identity,
        stamp,
        hash,
        executable: isExecutable(stat),
        behindSince,
      });
    }
  }

  private delete(tx: DocTransaction, tracked: Tracked, paths: ReadonlyMap<Tracked, string>): void {
    const { id, isExtraVersion, hash, children } = tracked;
    if (isExtraVersion) {
      const [, ...hidden] = currentVersions(this.forks.seen.doc, id);
      for (const version of hidden) if (version.content.hash === hash) tx.remove(version.id);
    } else {
      tx.remove(id);
      this.releaseExtraVersions(id);
    }
    const [, ...inside] = subtree(tracked);
    const files = inside.filter((it) => !it.children).length;
    const holds = { files, folders: inside.length - files };
    this.tell("delete", paths.get(tracked) ?? "", { isFolder: !!children, holds });
  }

  /** Each is written in the document as it was when the file last agreed with its item. */
  private saveContents(all: readonly Changed[]): void {
    const byTree = new Map<Workspace, Save[]>();
    for (const found of all) {
      const { tracked, hash } = found;
      if (!tracked || !hash) continue;
      const [tree, save] = [this.forks.lastSeenBy(tracked), { found, tracked, hash }];
      if (!byTree.get(tree)?.push(save)) byTree.set(tree, [save]);
    }
    for (const [tree, saves] of byTree) {
      const files = saves.filter(({ tracked }) => tree.kindOf(tracked.id) === "file");
      this.inChanges(tree, files, (tx, { found, tracked, hash }) => {
        const type = tree.item(tracked.id).content?.type;
        for (const [key, value] of Object.entries(versionOf(found, hash, type))) {
          tx.put(tracked.id, key, value);
        }
      });
      const saved = saves.filter(
        (it) => tree.kindOf(it.tracked.id) === "file" || this.edit(tree, it),
      );
      const behindSince = tree.doc.version();
      for (const { found, tracked, hash } of saved) {
        const { stat, path } = found;
        // The comparison with the merged document, which comes next, clears `behindSince` if they agree.
        const fields = { hash, stamp: stat.stamp, executable: isExecutable(stat), behindSince };
        this.baseline.update(tracked, fields);
        this.releaseExtraVersions(tracked.id);
        this.placed.push(tracked.id);
        this.tell("update", path);
      }
    }
  }

  /** False if the text of a list or a JSON item does not parse. */
  private edit(tree: Workspace, { found, tracked, hash }: Save): boolean {
    try {
      checkSourceSize(found.stat.size);
      const bytes = found.bytes ?? new Uint8Array();
      tree.doc.change((tx) => editItem(tree, tx, tracked.id, bytes), this.metadata);
      return true;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const obstacle: Obstacle = {
        kind: "refused",
        reason: `it does not parse, and is left as it is. ${error.message}`,
      };
      this.unparsed.push([tracked, { hash, obstacle }]);
      this.putOff(found, obstacle);
      return false;
    }
  }

  /** A save or a delete ends a conflict. The other versions stay on the disk, as files of their own. */
  private releaseExtraVersions(id: Id): void {
    for (const extra of this.baseline.extraVersions(id)) {
      this.again.addEntry(extra);
      this.baseline.forget(extra);
    }
  }

  private putOff(found: Changed, obstacle: Obstacle): void {
    this.outcome.unsettled.push({ ...obstacle, path: found.path });
    lookAgain(found, this.again);
  }

  private endOf(folder: Tracked): [list: Id, index: number] {
    const { doc } = this.forks.seen;
    const list = doc.get(folder.id, "children");
    if (!list) throw new Error(`${folder.id} is no folder.`);
    return [list, doc.length(list)];
  }

  private inChanges<Part>(
    { doc }: Workspace,
    parts: readonly Part[],
    write: (tx: DocTransaction, part: Part) => void,
  ): void {
    for (let at = 0; at < parts.length; at += EDITS_PER_CHANGE) {
      doc.change((tx) => {
        for (const part of parts.slice(at, at + EDITS_PER_CHANGE)) write(tx, part);
      }, this.metadata);
    }
  }

  private tell(verb: Action["verb"], path: string, more?: Partial<Action>): void {
    this.outcome.actions.push({ direction: "up", verb, path, ...more });
  }
}

interface Save {
  readonly found: Changed;
  readonly tracked: Tracked;
  readonly hash: string;
}

function versionOf(
  { stat }: Changed,
  hash: string,
  type = "",
): { content: string; modified?: number } {
  const modified = Math.floor(stat.modified);
  return {
    content: formatContent({ hash, size: stat.size, type }),
    ...(isTime(modified) && { modified }),
  };
}
