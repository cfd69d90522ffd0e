/** What a file's name says about it. */
import type { Item } from "../item.js";

const EXTENSIONS = {
  image: "png jpg jpeg gif webp avif svg bmp ico tif tiff heic",
  audio: "mp3 wav ogg oga opus flac m4a aac",
  video: "mp4 m4v webm mov mkv avi ogv",
  document: "pdf doc docx odt rtf pages epub",
  text: "txt md markdown log opml rst tex",
  spreadsheet: "csv tsv xls xlsx ods numbers",
  slides: "ppt pptx odp key",
  archive: "zip gz tgz tar bz2 xz 7z rar zst regraft",
  code: "js mjs cjs jsx ts mts cts tsx json map html htm css scss xml yml yaml toml sql sh py rb rs go java kt swift c h cpp cs php",
};

export type Family = keyof typeof EXTENSIONS;

const FAMILIES = new Map(
  // These are the keys of EXTENSIONS.
  Object.entries(EXTENSIONS).flatMap(([family, all]) =>
    all.split(" ").map((one) => [one, family as Family]),
  ),
);

const KIND_NAMES = { folder: "Folder", list: "List", task: "Task", json: "JSON", unknown: "Other" };

/** The length of a name without its extension. A leading dot starts none. */
export function stemLength(name: string): number {
  const dot = name.search(/\.[^.\s]{1,10}$/);
  return dot > 0 ? dot : name.length;
}

export function familyOf({ kind, name }: Item): Family | undefined {
  return kind === "file" ? FAMILIES.get(extensionOf(name)) : undefined;
}

/** As in "Folder" or "PNG image". */
export function describeKind(item: Item): string {
  if (item.kind !== "file") return KIND_NAMES[item.kind];
  const extension = extensionOf(item.name).toUpperCase();
  return extension ? `${extension} ${familyOf(item) ?? "file"}` : "File";
}

function extensionOf(name: string): string {
  return name.slice(stemLength(name) + 1).toLowerCase();
}
