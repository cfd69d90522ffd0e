import { sha256 } from "../../server/sha256.js";

import { type Part, partsOf, withSafeNames } from "../../src/workspace/formats/export-plan.js";
import { compareIds } from "../../src/workspace/id-order.js";
import type { Id } from "../../src/workspace/item.js";
import { ROOT, type Workspace } from "../../src/workspace/workspace.js";
import { type Baseline, keyOf } from "./baseline.js";
import { childPath, type DiskRules } from "./disk/disk.js";
import type { IgnoreRules } from "./disk/ignore-rules.js";

/** A file or a folder that the workspace says the disk should have. */
export interface Wanted {
  /** As `keyOf` gives it. */
  readonly key: string;
  readonly id: Id;
  readonly isExtraVersion: boolean;
  readonly parent: Id;
  readonly name: string;
  readonly path: string;
  /** Empty for a folder. */
  readonly hash: string;
  readonly size: number;
  /** Set for a list or a JSON item, whose bytes are made here. */
  readonly bytes?: Uint8Array;
}

export interface Surroundings {
  readonly baseline: Baseline;
  readonly rules: DiskRules;
  readonly ignore: IgnoreRules;
}

/**
 * The workspace as it would look on this disk: an export, but with only the names changed that this
 * disk cannot hold. It reads only the folders that it is asked about, and is for one version of the
 * document.
 */
export class Layout {
  private readonly folders = new Map<Id, Map<string, Wanted>>();
  private readonly names = new Map<Id, Map<string, Wanted>>();
  private readonly distrusted = new Set<Id>();
  private readonly paths = new Map<Id, string | undefined>([[ROOT, ""]]);

  constructor(
    readonly tree: Workspace,
    private readonly around: Surroundings,
  ) {}

  /** What a folder should hold, by key. */
  inside(folder: Id): ReadonlyMap<string, Wanted> {
    let held = this.folders.get(folder);
    if (held) return held;
    this.folders.set(folder, (held = new Map<string, Wanted>()));
    const path = this.pathOf(folder);
    if (path === undefined) return held;
    // Of two namesakes the older keeps its name, so that a newcomer renames no file that is in use.
    const children = this.tree.childrenOf(folder).toSorted(compareIds);
    const parts = children.flatMap((id) => this.partsOf(id));
    for (const [part, { name }] of withSafeNames(parts, this.around.rules)) {
      const wanted = this.describe(part, folder, path, name);
      if (wanted) held.set(wanted.key, wanted);
    }
    return held;
  }

  at(folder: Id, name: string): Wanted | undefined {
    let byName = this.names.get(folder);
    if (!byName) {
      byName = new Map(Array.from(this.inside(folder).values(), (it) => [it.name, it]));
      this.names.set(folder, byName);
    }
    return byName.get(name);
  }

  /** Undefined for what is deleted, ignored or no file at all. */
  find(id: Id, key: string = id): Wanted | undefined {
    const parent = this.tree.parentOf(id);
    if (!parent || this.tree.kindOf(parent) !== "folder") return undefined;
    const known = this.folders.get(parent);
    if (known) return known.get(key);
    return (key === id ? this.findInPlace(id, parent) : undefined) ?? this.inside(parent).get(key);
  }

  /** Whether an item is on the disk where it belongs, and under its own name. */
  isInPlace(id: Id): boolean {
    return this.partInPlace(id) !== undefined;
  }

  /** Says that a newcomer to this folder may have taken a name, so that none can be taken on trust. */
  distrust(folder: Id): void {
    this.distrusted.add(folder);
  }

  /** Quick, in a folder of any size. */
  private findInPlace(id: Id, parent: Id): Wanted | undefined {
    const part = this.distrusted.has(parent) ? undefined : this.partInPlace(id);
    const path = part && this.pathOf(parent);
    return part && path !== undefined ? this.describe(part, parent, path, part.name) : undefined;
  }

  private partInPlace(id: Id): Part | undefined {
    const { baseline } = this.around;
    const tracked = baseline.get(id);
    if (!tracked?.parent || this.tree.parentOf(id) !== tracked.parent.id) return undefined;
    const parts = this.partsOf(id);
    const isAlone = parts.length === 1 && baseline.extraVersions(id).length === 0;
    return isAlone && parts[0].name === tracked.name ? parts[0] : undefined;
  }

  private pathOf(folder: Id): string | undefined {
    // From the top down, since a merge can nest folders deeper than the call stack goes.
    const unknown: Id[] = [];
    for (let at: Id | undefined = folder; at && !this.paths.has(at); at = this.tree.parentOf(at)) {
      unknown.push(at);
    }
    for (const id of unknown.reverse()) this.paths.set(id, this.find(id)?.path);
    return this.paths.get(folder);
  }

  private partsOf(id: Id): Part[] {
    const kind = this.tree.kindOf(id);
    return kind === "task" || kind === "unknown" ? [] : partsOf(this.tree, id);
  }

  private describe(part: Part, parent: Id, folder: string, safeName: string): Wanted | undefined {
    const { id, body, versionOf } = part;
    // A disk that takes the two spellings of é for one may list either, so the scan settles on this one.
    const name = this.around.rules.foldsUnicode ? safeName.normalize() : safeName;
    const path = childPath(folder, name);
    if (!body || this.around.ignore.ignores(path, body.kind === "folder")) return undefined;
    const bytes = body.kind === "generated" ? body.bytes : undefined;
    const { hash, size } =
      body.kind === "file"
        ? body.content
        : { hash: bytes ? sha256(bytes) : "", size: bytes?.length ?? 0 };
    const isExtraVersion = versionOf !== undefined;
    const key = keyOf({ id, isExtraVersion, hash });
    return { key, id, isExtraVersion, parent, name, path, hash, size, bytes };
  }
}
