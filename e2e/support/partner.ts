import { expect } from "@playwright/test";
import { add, newFolder } from "../../src/workspace/commands.js";
import { sketch } from "../../src/workspace/testing/tiny-trees.js";
import { ROOT, Workspace } from "../../src/workspace/workspace.js";

/** A program in the workspace. It sets scenes, plays someone else, and sees what reached the relay. */
export class Partner {
  constructor(public workspace: Workspace) {}

  static async through(session) {
    const workspace = new Workspace(session.doc);
    await expect.poll(() => workspace.isReady).toBe(true);
    return new Partner(workspace);
  }

  /** A string stands for an empty folder. */
  adds(...items) {
    const all = items.map((item) => (typeof item === "string" ? newFolder(item) : item));
    return add(this.workspace, all, { parent: ROOT });
  }

  id(name) {
    return this.workspace.subtree(ROOT).find((id) => this.workspace.nameOf(id) === name);
  }

  /** Types in an item's name. */
  splices(id, start, deleteCount, text) {
    this.workspace.doc.change((tx) => tx.splice(id, "name", start, deleteCount, text));
  }

  /** Waits until the tree is as in `a(b c) d`. */
  async sees(expected) {
    await expect.poll(() => sketch(this.workspace)).toBe(expected);
  }

  /** The actions of each change that `act` causes, once the tree is as expected. */
  async counts(act, expected) {
    const before = this.workspace.doc.version();
    await act();
    await this.sees(expected);
    return [...this.workspace.doc.history(before)].map(({ operations }) =>
      operations.map(({ action }) => action).join(" "),
    );
  }
}
