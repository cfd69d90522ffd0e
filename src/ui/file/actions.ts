import { Braces, Download, FileUp, FolderDown, ListChecks, PackageOpen } from "lucide-react";
import type { App } from "../../store/app.js";
import { canEdit } from "../../store/session.js";
import type { Id, Item } from "../../workspace/item.js";
import { pick, saveAs } from "../common/disk.js";
import { entry, type MenuEntry, when } from "../common/menu-entries.js";

const MAY_BE_A_LIST = /\.(md|markdown|mdown|mkdn?|mdx|opml|xml|te?xt|todo|taskpaper)$|^[^.]+$/i;
const MAY_BE_JSON = /\.((geo)?json|webmanifest|ipynb|har)$/i;

/** The menu's entries that take the chosen items out of the workspace, or read other items from them. */
export function transferActions(app: App, ids: readonly Id[]): MenuEntry[] {
  const { workspace, transfers } = app;
  if (ids.length === 0) return [];
  const item = workspace.item(ids[0]);
  const zip = entry("Download as zip", FolderDown, () => transfers.downloadZip(ids, saveAs));
  if (ids.length > 1) return item.kind === "task" ? [] : [zip];

  const exportAs = (label: string, format: "md" | "opml" | "json"): MenuEntry =>
    entry(label, Download, () => transfers.exportAs(format, item.id, saveAs));
  switch (item.kind) {
    case "file":
      return item.content ? fileActions(app, item) : [];
    case "list":
    case "task":
      return [exportAs("Export as Markdown", "md"), exportAs("Export as OPML", "opml")];
    case "json":
      return [exportAs("Download as JSON", "json")];
    case "folder":
    case "unknown":
      return [zip];
  }
}

function fileActions({ store, transfers }: App, { id, name }: Item): MenuEntry[] {
  const download = entry("Download", Download, () => transfers.download(id, saveAs));
  if (!canEdit(store.getState())) return [download];
  const importAs = (label: string, icon: MenuEntry["icon"], kind: "list" | "json"): MenuEntry =>
    entry(label, icon, () => transfers.importAs(kind, id));
  return [
    download,
    entry("Replace…", FileUp, () => pick("file", ([file]) => void transfers.replace(id, file))),
    ...when(
      /\.zip$/i.test(name),
      entry("Extract", PackageOpen, () => transfers.extract(id)),
    ),
    ...when(MAY_BE_A_LIST.test(name), importAs("Import as list", ListChecks, "list")),
    ...when(MAY_BE_JSON.test(name), importAs("Import as JSON", Braces, "json")),
  ];
}
