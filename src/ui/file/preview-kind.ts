import { familyOf } from "../../workspace/files/file-types.js";
import type { FileContent, Item } from "../../workspace/item.js";

export type TextKind = "markdown" | "svg" | "prose" | "code";
/** A file that proves not to be text when it is read has no preview either. */
export type PreviewKind = TextKind | "image" | "audio" | "video" | "pdf" | "none";

const BY_NAME: readonly [RegExp, PreviewKind][] = [
  [/\.(md|markdown|mdown|mkdn?)$/i, "markdown"],
  [/\.svg$/i, "svg"],
  [/\.pdf$/i, "pdf"],
  [/\.(txt|text|rst)$|^[^.]+$/i, "prose"],
  [/\.(csv|tsv|key)$/i, "code"],
];
const SUBTYPES: Partial<Record<string, string>> = {
  mp3: "mpeg",
  m4a: "mp4",
  m4v: "mp4",
  mov: "quicktime",
  oga: "ogg",
  ogv: "ogg",
  opus: "ogg",
};

/** The name counts before the type, since browsers call a `.ts` file a video. */
export function previewKindOf(item: Item, { type }: FileContent): PreviewKind {
  const family = familyOf(item);
  if (!family) {
    const medium = (["image", "audio", "video"] as const).find((m) => type.startsWith(`${m}/`));
    if (medium) return type.includes("svg") ? "svg" : medium;
    if (type === "application/pdf") return "pdf";
  }
  const named = BY_NAME.find(([pattern]) => pattern.test(item.name))?.[1];
  if (named) return named;
  if (family === "image" || family === "audio" || family === "video") return family;
  return !family || family === "code" || family === "text" ? "code" : "none";
}

export function isTextKind(kind: PreviewKind): kind is TextKind {
  return kind === "markdown" || kind === "svg" || kind === "prose" || kind === "code";
}

/** Always a type of audio or video, whatever the document claims. */
export function mediaTypeOf(kind: "audio" | "video", name: string): string {
  const extension = /\.([a-z0-9]{1,5})$/.exec(name.toLowerCase())?.[1] ?? "mp4";
  return `${kind}/${SUBTYPES[extension] ?? extension}`;
}
