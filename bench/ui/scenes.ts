import { createWorkspace, connect, type Session } from "../../src/client/index.js";
import { add, newFolder, newList, newTask, seed } from "../../src/workspace/commands.js";
import type { NewItem } from "../../src/workspace/item.js";
import { ROOT, Workspace } from "../../src/workspace/workspace.js";

export interface Scene {
  readonly title: string;
  readonly items: number;
  readonly fanOut: number;
}

/** The first is what the others are compared with. */
export const SCENES: readonly Scene[] = [
  { title: "100 items", items: 100, fanOut: 10 },
  { title: "100,000, ten to a folder", items: 100_000, fanOut: 10 },
  { title: "100,000 in one folder", items: 100_000, fanOut: 100_000 },
];

export interface Stage {
  readonly link: string;
  /** Someone else in the workspace. */
  readonly session: Session;
  readonly workspace: Workspace;
}

/** The scene as files and folders, or as one list in which every seventh task takes several lines. */
export async function stage(
  relay: string,
  { items, fanOut }: Scene,
  kind: "files" | "tasks",
): Promise<Stage> {
  const link = await createWorkspace(relay);
  const session = await connect(link);
  const workspace = new Workspace(session.doc);
  seed(session.doc, "Benchmark");

  const childrenOf = (parent: number): NewItem[] => {
    const first = parent * fanOut + 1;
    const count = Math.max(0, Math.min(fanOut, items - first + 1));
    return Array.from({ length: count }, (_, at) => item(first + at));
  };
  const item = (n: number): NewItem => {
    const children = childrenOf(n);
    if (kind === "tasks")
      return newTask(`task ${n}${" and so on".repeat(n % 7 ? 0 : 20)}`, children);
    // A folder among the first rows takes the moves, even where all else is files.
    if (children.length > 0 || n <= 10) return newFolder(`folder ${n}`, children);
    return {
      kind: "file",
      name: `file ${n}.txt`,
      content: `${n.toString(16).padStart(64, "0")} ${n} text/plain`,
    };
  };
  add(workspace, kind === "files" ? childrenOf(0) : [newList("list", childrenOf(0))], {
    parent: ROOT,
  });
  await session.saved();
  return { link, session, workspace };
}
