import {
  Braces,
  CircleHelp,
  File,
  FileArchive,
  FileAudio,
  FileCode,
  FileImage,
  FileSpreadsheet,
  FileText,
  FileType,
  FileVideo,
  Folder,
  FolderOpen,
  ListChecks,
  type LucideIcon,
  Presentation,
  SquareCheck,
} from "lucide-react";
import type { ReactNode } from "react";
import { type Family, familyOf } from "../../workspace/files/file-types.js";
import type { Item, Kind } from "../../workspace/item.js";

const ICONS: Record<Kind | Family, LucideIcon> = {
  folder: Folder,
  list: ListChecks,
  task: SquareCheck,
  json: Braces,
  file: File,
  unknown: CircleHelp,
  image: FileImage,
  audio: FileAudio,
  video: FileVideo,
  document: FileType,
  text: FileText,
  spreadsheet: FileSpreadsheet,
  slides: Presentation,
  archive: FileArchive,
  code: FileCode,
};

export function ItemIcon({ item, isOpen }: { item: Item; isOpen?: boolean }): ReactNode {
  const kind = familyOf(item) ?? item.kind;
  const Icon = kind === "folder" && isOpen ? FolderOpen : ICONS[kind];
  return <Icon className="item-icon" data-kind={kind} aria-hidden />;
}
