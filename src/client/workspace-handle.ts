import type { Doc } from "../crdt/index.js";
import type { Session } from "../sync/session.js";
import type { SyncStatus } from "../sync/status.js";
import type { Watch } from "../sync/transport/relay-api.js";
import * as commands from "../workspace/commands.js";
import { CommandError } from "../workspace/command-error.js";
import { attributesOf, type FileAttributes, setAttributes } from "../workspace/files/attributes.js";
import { contentsOf } from "../workspace/files/erasures.js";
import { saveVersion } from "../workspace/files/versions.js";
import { formatContent, type Id, isTime, type Kind, type NewItem } from "../workspace/item.js";
import { whyNotName } from "../workspace/names.js";
import { quote } from "../workspace/quoting.js";
import { checkedDetails, setAssignee, setDue } from "../workspace/tasks/detail-commands.js";
import { erase, restore } from "../workspace/trash.js";
import { ROOT, type Workspace } from "../workspace/workspace.js";
import { type Entry, entryOf, type TaskFields } from "./entries.js";
import { checkHasRoot, makeRootIfEmpty } from "./first-content.js";
import { hashFile } from "./hash-files.js";
import { isId, itemAt, lookUp, pathOf } from "./paths.js";
import { type ClientOptions, type MergeOutcome, WorkspaceClient } from "./workspace-client.js";

export type OpenOptions = ClientOptions;

/** Resolves as `connect` does. Opened with its owner's link, an empty workspace gets its root. */
export async function openWorkspace(
  link: string,
  options: OpenOptions = {},
): Promise<WorkspaceHandle> {
  const client = await WorkspaceClient.connect(link, options);
  try {
    makeRootIfEmpty(client);
  } catch (error) {
    client.session.close();
    throw error;
  }
  return new WorkspaceHandle(client);
}

/**
 * A workspace for other programs. Each `where` is a path such as `/Docs/a.txt`, or an item's ID.
 * Edits show at once, and are sent in the background.
 */
export class WorkspaceHandle {
  readonly session: Session;
  readonly doc: Doc;
  private readonly tree: Workspace;

  /** @internal */
  constructor(private readonly client: WorkspaceClient) {
    this.session = client.session;
    this.doc = client.session.doc;
    this.tree = client.tree;
  }

  get status(): SyncStatus {
    return this.session.status;
  }

  /** Undefined if there is nothing there. */
  find(where: string): Entry | undefined {
    if (isId(where) && !(this.doc.has(where) && this.tree.isInTree(where))) return undefined;
    const { found, rest } = lookUp(this.tree, where);
    return rest.length === 0 ? entryOf(this.tree, found) : undefined;
  }

  /** What a folder, a list or a task holds, in its order. */
  list(where = "/"): Entry[] {
    const id = this.ofKind(itemAt(this.tree, where), "folder", "list", "task");
    return this.tree.childrenOf(id).map((child) => entryOf(this.tree, child));
  }

  /** Makes it, and the folders above it, unless they are there. */
  createFolder(path: string): Id {
    return this.findOrAdd(path, commands.newFolder(""));
  }

  /** Makes it, and the folders above it, unless they are there. */
  createList(path: string): Id {
    return this.findOrAdd(path, commands.newList(""));
  }

  /** Adds a task at the end of a list, or of another task. */
  addTask(where: string, name: string, fields: TaskFields = {}): Id {
    const { done = false, note } = fields;
    const details = { ...checkedDetails(fields), ...(note && { note }) };
    const task: NewItem = { kind: "task", name, done, ...details, children: [] };
    return commands.add(this.tree, [task], { parent: itemAt(this.tree, where) })[0];
  }

  /** Sets the fields that are given. An empty string takes one away. */
  updateTask(where: string, fields: TaskFields): void {
    const id = this.ofKind(itemAt(this.tree, where), "task");
    const { due, assignee } = checkedDetails({ ...fields, due: fields.due || undefined });
    if (fields.due !== undefined) setDue(this.tree, id, due);
    if (fields.assignee !== undefined) setAssignee(this.tree, id, assignee);
    if (fields.note !== undefined) commands.setNote(this.tree, id, fields.note);
    if (fields.done !== undefined) commands.setDone(this.tree, id, fields.done);
  }

  /**
   * Saves a new version of the file there, or makes one, with the folders above it. New bytes were
   * modified now, unless `attributes` or a `File` says when.
   */
  async writeFile(
    where: string,
    data: string | BufferSource | Uint8Array | Blob,
    attributes: FileAttributes = {},
  ): Promise<Id> {
    if (attributes.modified !== undefined && !isTime(attributes.modified)) {
      throw new CommandError("A modification time is a whole number of milliseconds since 1970.");
    }
    // A Blob takes a view of any buffer, though its types say otherwise.
    const source = data instanceof Blob ? data : new Blob([data as BlobPart]);
    this.session.limits.checkFileSize(source.size);
    const file = await hashFile(source);
    const ownTime = source instanceof File ? Math.round(source.lastModified) : Date.now();
    const dated = { ...attributes, modified: attributes.modified ?? ownTime };
    return this.session.files.add([file], () => {
      const content = formatContent(file.content);
      const id = this.findOrAdd(where, { kind: "file", name: "", content, ...attributesOf(dated) });
      const versions = contentsOf(this.doc, id);
      if (versions.length === 1 && versions[0].hash === file.hash) {
        setAttributes(this.tree, id, attributes);
      } else {
        const type = source.type || (versions.at(0)?.type ?? "");
        saveVersion(this.tree, id, { ...file.content, type }, dated);
      }
      return id;
    });
  }

  /** Its bytes, checked against their hash. */
  async readFile(where: string, watch?: Watch): Promise<Blob> {
    const id = this.ofKind(itemAt(this.tree, where), "file");
    const type = this.tree.item(id).content?.type;
    const blob = await this.client.read(id, watch);
    return blob.slice(0, blob.size, type);
  }

  /** Merges by lines the versions of a text file that were saved at the same time. */
  async mergeVersions(where: string): Promise<MergeOutcome> {
    return this.client.mergeVersions(this.ofKind(itemAt(this.tree, where), "file"));
  }

  /**
   * As `mv` does: into `to` if that holds items, and otherwise to that path, under its last name. It
   * never replaces anything. With `before`, it goes above that item instead of at the end.
   */
  move(from: string, to: string, { before }: { before?: string } = {}): void {
    const { tree } = this;
    const id = this.belowRoot(from);
    const { found: parent, rest } = lookUp(tree, to);
    if (parent === id && rest.length === 0 && to.startsWith("/")) return;
    if (rest.length > 1) throw new CommandError(`There is no folder to hold ${quote(to)}.`);
    if (rest.length === 0 && !tree.item(parent).childList) {
      throw new CommandError(`There is already an item at ${quote(to)}.`);
    }
    const [name] = checkedNames(rest, tree.item(id).kind);
    const place = { parent, before: before === undefined ? undefined : itemAt(tree, before) };
    if (before !== undefined && tree.parentOf(itemAt(tree, before)) !== parent) {
      throw new CommandError(`${quote(before)} is not in ${quote(pathOf(tree, parent))}.`);
    }
    if (place.before || rest.length === 0 || tree.parentOf(id) !== parent) {
      commands.move(tree, id, place);
    }
    if (name) commands.rename(tree, id, name);
  }

  /** For a name that a path cannot hold, such as one with a slash. `/` renames the workspace. */
  rename(where: string, name: string): void {
    checkHasRoot(this.client);
    commands.rename(this.tree, itemAt(this.tree, where), name);
  }

  /** Puts it in the trash, and returns the ID that `restore` takes. `forGood` gives up its bytes too. */
  remove(where: string, { forGood = false } = {}): Id {
    const id = this.belowRoot(where);
    if (forGood) erase(this.tree, [id]);
    else commands.remove(this.tree, id);
    return id;
  }

  restore(id: string): void {
    if (!this.doc.has(id) || this.tree.itemAround(id) !== id || this.tree.item(id).isErased) {
      throw new CommandError(`There is no item with the ID ${id}.`);
    }
    restore(this.tree, id);
  }

  /** Calls `listener` after each change to the document. Returns the function that stops that. */
  subscribe(listener: Parameters<Doc["subscribe"]>[0]): () => void {
    return this.doc.subscribe(listener);
  }

  /** Resolves when the relay has committed all edits and files so far. Rejects if it refuses. */
  saved(): Promise<void> {
    return this.session.saved();
  }

  /** Resolves once the storage has what the relay lacks. Without storage, await `saved` first. */
  close(): Promise<void> {
    this.session.close();
    return this.session.kept();
  }

  /** The item at `where`, which must be of `blank`'s kind, or else a new one like `blank`. */
  private findOrAdd(where: string, blank: NewItem): Id {
    checkHasRoot(this.client);
    const { found, rest } = lookUp(this.tree, where);
    if (rest.length === 0) return this.ofKind(found, blank.kind);
    const [name, ...above] = checkedNames(rest, blank.kind).reverse();
    const outermost = above.reduce<NewItem>(
      (inner, folder) => commands.newFolder(folder, [inner]),
      { ...blank, name },
    );
    const [id] = commands.add(this.tree, [outermost], { parent: this.ofKind(found, "folder") });
    return this.tree.subtree(id)[above.length];
  }

  private ofKind(id: Id, ...kinds: Kind[]): Id {
    const kind = this.tree.item(id).kind;
    if (kinds.includes(kind)) return id;
    const what = kind === "json" ? "JSON item" : kind === "unknown" ? "foreign item" : kind;
    throw new CommandError(`${quote(pathOf(this.tree, id))} is a ${what}, not a ${kinds[0]}.`);
  }

  private belowRoot(where: string): Id {
    const id = itemAt(this.tree, where);
    if (id === ROOT) throw new CommandError("The root cannot be moved or removed.");
    return id;
  }
}

/** Names that a path is about to give. They are checked first, so that no edit is half made. */
function checkedNames(names: readonly string[], kind: Kind): string[] {
  for (const name of names) {
    if (name === "." || name === "..")
      throw new CommandError(`A path cannot have ${quote(name)} in it.`);
    commands.throwIf(whyNotName(name, kind));
  }
  return [...names];
}
