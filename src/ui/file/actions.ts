import { Download } from "lucide-react";
import type { App } from "../../store/app.js";
import type { Id } from "../../workspace/item.js";
import { saveAs } from "../common/disk.js";
import type { MenuEntry } from "../common/Menu.js";

/** The menu's entries that take the chosen items out of the workspace, or read other items from them. */
export function transferActions({ workspace, transfers }: App, ids: readonly Id[]): MenuEntry[] {
  if (ids.length !== 1 || !workspace.item(ids[0]).content) return [];
  return [
    { label: "Download", icon: Download, run: () => void transfers.download(ids[0], saveAs) },
  ];
}
