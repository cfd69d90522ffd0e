/** The little that a browser remembers across workspaces. All of it can be done without. */
import * as v from "valibot";

const RECENT = "regraft.1.recent";
const AUTHOR = "regraft.1.author";

const Recent = v.array(v.object({ id: v.string(), name: v.string() }));
export type RecentWorkspace = v.InferOutput<typeof Recent>[number];

const Author = v.object({ author: v.string(), authorId: v.string() });

/** The one opened last comes first. */
export function recentWorkspaces(): RecentWorkspace[] {
  return read(RECENT, Recent) ?? [];
}

export function rememberWorkspace(workspace: RecentWorkspace): void {
  write(RECENT, [workspace, ...recentWorkspaces().filter(({ id }) => id !== workspace.id)]);
}

export function forgetWorkspace(workspace: string): void {
  write(
    RECENT,
    recentWorkspaces().filter(({ id }) => id !== workspace),
  );
}

/** Who writes from this browser. Unlike an actor, it lasts from one page load to the next. */
export function thisAuthor(): v.InferOutput<typeof Author> {
  const known = read(AUTHOR, Author);
  if (known) return known;
  const words = crypto.getRandomValues(new Uint32Array(2));
  const author = { author: "Guest", authorId: Array.from(words, (n) => n.toString(36)).join("") };
  write(AUTHOR, author);
  return author;
}

function read<Value>(name: string, schema: v.GenericSchema<unknown, Value>): Value | undefined {
  try {
    return v.parse(schema, JSON.parse(localStorage.getItem(name) ?? ""));
  } catch {
    return undefined;
  }
}

function write(name: string, value: unknown): void {
  try {
    localStorage.setItem(name, JSON.stringify(value));
  } catch {
    // Storage is full or blocked.
  }
}
