/** The workspaces that this browser has opened. */
import * as v from "valibot";
import { browserPreferences } from "./preference-storage.js";

const Recent = v.array(v.object({ id: v.string(), name: v.string() }));
export type RecentWorkspace = v.InferOutput<typeof Recent>[number];

/** The one opened last comes first. */
export function recentWorkspaces(): RecentWorkspace[] {
  return browserPreferences.read("recent", Recent) ?? [];
}

export function rememberWorkspace(workspace: RecentWorkspace): void {
  browserPreferences.write("recent", [workspace, ...allBut(workspace.id)]);
}

export function forgetWorkspace(workspace: string): void {
  browserPreferences.write("recent", allBut(workspace));
}

function allBut(workspace: string): RecentWorkspace[] {
  return recentWorkspaces().filter(({ id }) => id !== workspace);
}
