import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import type { HashedBlob } from "../../sync/files/hashing.js";
import { move, newFolder, newList, newTask, remove } from "../../workspace/commands.js";
import { formatContent, type Id, type NewItem } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";

/** What one device does while the link is cut. `named` finds an item. */
type Edit = (workspace: Workspace, named: (name: string) => Id) => void;

/** A conflict, up to the moment before its merge. The outcome is not scripted. */
export interface Preset {
  readonly title: string;
  readonly items: readonly NewItem[];
  readonly files: readonly HashedBlob[];
  readonly edits: readonly [Edit, Edit];
  /** Shown until the merge. */
  readonly question: string;
}

const TEXT = "Cut the scions in winter, and graft when the rootstock wakes.\n";
const BYTES = { hash: bytesToHex(sha256(utf8ToBytes(TEXT))), blob: new Blob([TEXT]) };
const PLAN: NewItem = {
  kind: "file",
  name: "plan.txt",
  content: formatContent({ hash: BYTES.hash, size: BYTES.blob.size, type: "text/plain" }),
};

function moving(name: string, parent: string, before?: string): Edit {
  return (workspace, named) =>
    move(workspace, named(name), {
      parent: named(parent),
      before: before === undefined ? undefined : named(before),
    });
}

export const PRESETS: readonly Preset[] = [
  {
    // The paper's Figure 1.
    title: "Folders into each other",
    items: [newFolder("A", [newFolder("C")]), newFolder("B")],
    files: [],
    edits: [moving("B", "A", "C"), moving("A", "B")],
    question: "Both together would make a loop. What will a merge do?",
  },
  {
    title: "One file to two folders",
    items: [newFolder("Home"), newFolder("Work"), PLAN],
    files: [BYTES],
    edits: [moving("plan.txt", "Home"), moving("plan.txt", "Work")],
    question: "Will a merge leave two copies?",
  },
  {
    title: "A move against a delete",
    items: [newFolder("Drafts", [PLAN]), newFolder("Keep")],
    files: [BYTES],
    edits: [(workspace, named) => remove(workspace, named("plan.txt")), moving("plan.txt", "Keep")],
    question: "Will the file survive a merge?",
  },
  {
    title: "Crossing reorders",
    items: [newList("Chores", [newTask("Dig"), newTask("Sow"), newTask("Water")])],
    files: [],
    edits: [moving("Dig", "Chores"), moving("Water", "Chores", "Dig")],
    question: "One task went to the bottom and another to the top. Can both have their way?",
  },
];
