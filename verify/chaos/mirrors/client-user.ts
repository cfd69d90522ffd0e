import {
  CommandError,
  type Entry,
  Refusal,
  type WorkspaceHandle,
} from "../../../src/client/index.js";
import type { Random } from "../../../src/crdt/testing/random.js";
import { contentsOf } from "../../../src/workspace/files/erasures.js";
import type { LineLedger } from "./line-ledger.js";
import { listTree } from "./trees.js";
import { type Edit, FILE_NAMES, FOLDER_NAMES, type User } from "./user.js";

/** Edits the workspace through `openWorkspace`, as a program or the page would. */
export class ClientUser implements User {
  readonly name = "client";

  constructor(
    private readonly workspace: WorkspaceHandle,
    readonly random: Random,
    private readonly ledger: LineLedger,
  ) {}

  async make(edit: Edit): Promise<string | undefined> {
    try {
      return await this.attempt(edit);
    } catch (error) {
      // A path is ambiguous, an item has just been deleted, or the relay cannot be reached to read it.
      if (error instanceof CommandError || error instanceof Refusal) return undefined;
      throw error;
    }
  }

  private async attempt(edit: Edit): Promise<string | undefined> {
    const { workspace, random, ledger, name } = this;
    const all = random.shuffle(listTree(workspace));
    const [one, file] = [all.at(0), all.find(({ kind }) => kind === "file")];
    const folder = random.pick(["", ...all.flatMap((it) => (it.kind === "folder" ? it.path : []))]);
    const freePath = (kind: Entry["kind"]): string | undefined => {
      const path = `${folder}/${random.pick(kind === "folder" ? FOLDER_NAMES : FILE_NAMES)}`;
      return workspace.find(path) ? undefined : path;
    };

    switch (edit) {
      case "create": {
        const [path, text] = [freePath("file"), ledger.newText(name, random)];
        if (path) await workspace.writeFile(path, text);
        return path && `${path} ${ledger.record("", text)}`;
      }
      case "mkdir": {
        const path = freePath("folder");
        if (path) workspace.createFolder(path);
        return path;
      }
      case "edit":
      case "rewrite": {
        if (!file) return undefined;
        // A save replaces all of a file's concurrent versions, so it must have read them all.
        const read = this.hashesOf([file]);
        const before = await this.textsOf(read);
        if (this.hashesOf([file]).join() !== read.join()) return undefined;
        const after =
          edit === "edit"
            ? ledger.withNewLine(name, before[0], random.below(100))
            : ledger.newText(name, random);
        await workspace.writeFile(file.id, after);
        return `${file.path} ${ledger.record(before.join(""), after)}`;
      }
      case "move": {
        const path = one && freePath(one.kind);
        if (path) workspace.move(one.id, path);
        return path && `${one.path} to ${path}`;
      }
      case "swap": {
        const other = all.find((it) => it.kind === one?.kind && it.name !== one.name);
        if (!one || !other) return undefined;
        workspace.rename(one.id, other.name);
        workspace.rename(other.id, one.name);
        return `the names of ${one.path} and ${other.path}`;
      }
      case "delete": {
        if (!one) return undefined;
        const held = one.kind === "file" ? [one] : listTree(workspace, one.id);
        const texts = await this.textsOf(this.hashesOf(held));
        workspace.remove(one.id);
        return `${one.path} ${ledger.record(texts.join(""), "")}`;
      }
    }
  }

  private hashesOf(entries: readonly Entry[]): string[] {
    return entries.flatMap(({ id }) => contentsOf(this.workspace.doc, id).map(({ hash }) => hash));
  }

  private textsOf(hashes: readonly string[]): Promise<string[]> {
    const { files } = this.workspace.session;
    return Promise.all(hashes.map(async (hash) => (await files.read(hash)).text()));
  }
}
