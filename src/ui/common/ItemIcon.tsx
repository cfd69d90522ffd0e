import {
  Braces,
  CircleHelp,
  File,
  FileCode,
  FileImage,
  FileText,
  Folder,
  FolderOpen,
  ListChecks,
  SquareCheck,
} from "lucide-react";
import type { ReactNode } from "react";
import type { Item } from "../../workspace/item.js";

const BY_KIND = {
  folder: Folder,
  list: ListChecks,
  task: SquareCheck,
  json: Braces,
  file: File,
  unknown: CircleHelp,
};

const BY_NAME = [
  [/\.(png|jpe?g|gif|webp|avif|svg|bmp|ico)$/i, FileImage],
  [/\.([cm]?[jt]sx?|json|html?|css|py|rs|go|java|c|h|cpp|sh|ya?ml|toml|xml|map)$/i, FileCode],
  [/\.(txt|md|pdf|docx?|odt|rtf|csv|log)$/i, FileText],
] as const;

export function ItemIcon({ item, isOpen }: { item: Item; isOpen?: boolean }): ReactNode {
  const byName = item.kind === "file" && BY_NAME.find(([pattern]) => pattern.test(item.name))?.[1];
  const Icon = byName || (item.kind === "folder" && isOpen ? FolderOpen : BY_KIND[item.kind]);
  return <Icon className="item-icon" data-kind={item.kind} aria-hidden />;
}
