import type { Doc } from "../crdt/index.js";
import { FileUnavailable } from "../sync/files/file-unavailable.js";
import type { Session } from "../sync/session.js";
import type { Watch } from "../sync/transport/relay-api.js";
import { CommandError } from "../workspace/command-error.js";
import { add, type Place } from "../workspace/commands.js";
import { contentsOf, Erasures } from "../workspace/files/erasures.js";
import type { Id, NewItem } from "../workspace/item.js";
import { nearestPlace } from "../workspace/places.js";
import { trashedItems } from "../workspace/trash.js";
import { ROOT, Workspace } from "../workspace/workspace.js";
import type { ClientSession, MergeOutcome } from "./client-session.js";
import { connect, type ConnectOptions, startSession, type WorkspaceAddress } from "./connect.js";
import { emptyLike, fillInParts, isContainer, isTooLarge } from "./fill-in-parts.js";
import { type HashedTree, itemsOf } from "./hash-files.js";

export type { ClientSession, MergeOutcome };

export type ClientOptions = Omit<ConnectOptions, "erasures">;

const erasures = (doc: Doc): Erasures => new Erasures(doc);

/**
 * A workspace with no screen: a session, its document read as a tree, and the commands that involve
 * files' bytes. The page, the command line and `openWorkspace` are each built on one.
 */
export class WorkspaceClient<S extends ClientSession = Session> {
  /** The commands in `workspace/` take this. */
  readonly tree: Workspace;

  constructor(readonly session: S) {
    this.tree = new Workspace(session.doc, { maySplice: () => session.status.maySplice });
  }

  /** Resolves with what the storage holds. The relay is contacted in the background. */
  static async start(address: WorkspaceAddress, options: ClientOptions): Promise<WorkspaceClient> {
    return new WorkspaceClient(await startSession(address, { ...options, erasures }));
  }

  /** Resolves as `connect` does. */
  static async connect(link: string, options: ClientOptions): Promise<WorkspaceClient> {
    return new WorkspaceClient(await connect(link, { ...options, erasures }));
  }

  /** Keeps the files on the device and adds their items. The bytes are sent afterwards. */
  async addFiles(
    hashed: HashedTree,
    place: Place,
    { alongside = [], signal }: { alongside?: readonly NewItem[]; signal?: AbortSignal } = {},
  ): Promise<Id[]> {
    const items = [...itemsOf(hashed), ...alongside];
    const added: Id[] = [];
    let failure: Error | undefined;
    await this.session.files.add([...hashed.files.values()], () => {
      signal?.throwIfAborted();
      try {
        this.addItems(items, nearestPlace(this.tree, place), added);
      } catch (error) {
        // Throwing here would drop the bytes of the parts that have been added.
        if (added.length === 0 || !(error instanceof Error)) throw error;
        failure = error;
      }
    });
    if (failure) throw failure;
    return added;
  }

  /** One change, unless that is more than the relay takes at once. The new IDs go into `added`. */
  addItems(items: readonly NewItem[], place: Place, added: Id[] = []): Id[] {
    try {
      for (const id of add(this.tree, items, place)) added.push(id);
    } catch (error) {
      if (!isTooLarge(error)) throw error;
      const [first, half] = [items[0], items.length >> 1];
      if (half > 0) {
        this.addItems(items.slice(0, half), place, added);
        this.addItems(items.slice(half), place, added);
      } else if ("children" in first && first.children.length > 0) {
        const [parent] = add(this.tree, [{ ...first, children: [] }], place);
        added.push(parent);
        this.addItems(first.children, { parent });
      } else if (first.kind === "json" && isContainer(first.value)) {
        const { doc } = this.tree;
        const [item] = add(this.tree, [{ ...first, value: emptyLike(first.value) }], place);
        // The item has just been made with this key.
        const value = doc.get(item, "value") as Id;
        try {
          fillInParts(doc, value, first.value);
        } catch (failure) {
          // A part of a JSON value must not pass for all of it.
          doc.change((tx) => tx.remove(item));
          throw failure;
        }
        added.push(item);
      } else throw error;
    }
    return added;
  }

  /** Reads the whole tree and the trash, and returns what to call each hash's bytes in a message. */
  namesByHash(): (hash: string) => string {
    const { tree } = this;
    const names = new Map<string, string>();
    for (const id of [...trashedItems(tree), ROOT].flatMap((top) => tree.subtree(top))) {
      for (const { hash } of contentsOf(tree.doc, id)) names.set(hash, tree.nameOf(id));
    }
    return (hash) => names.get(hash) ?? `an earlier version of a file, ${hash}`;
  }

  /** The bytes of a file, or of one of its versions. A failure names the file. */
  async read(id: Id, watch?: Watch, content = this.tree.item(id).content): Promise<Blob> {
    if (!content) throw new CommandError("This file's contents were deleted for good.");
    return this.session.files.read(content.hash, watch).catch((error: unknown) => {
      throw error instanceof FileUnavailable ? error.naming(this.tree.nameOf(id)) : error;
    });
  }

  /**
   * Merges a text file's concurrent versions by lines, and saves the result in their place.
   * - "merged": the file has one version now.
   * - "apart": lines overlap, the common version was deleted for good, a version is not text or is too
   *   large, or this link may not save the result. Asking again is no use until the versions change.
   * - "waiting": bytes are still on their way, or the relay cannot be reached. Ask again later.
   */
  async mergeVersions(file: Id): Promise<MergeOutcome> {
    const { mergeVersions } = await import("./merge-versions.js");
    return mergeVersions(this.session, this.tree, file);
  }
}
