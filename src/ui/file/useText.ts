import { useEffect, useState } from "react";
import { readText } from "../../store/files/text-editing.js";
import { MAX_MERGED_BYTES } from "../../workspace/files/versions.js";
import type { FileContent } from "../../workspace/item.js";
import { useBytes } from "./useBytes.js";

/** "none" if the version is not text, is too large to merge, or cannot be had. */
export type VersionText =
  { type: "ready"; text: string } | { type: "loading" | "waiting" | "none" };

/** The whole text of a version, to merge or compare. */
export function useText(content: FileContent | undefined): VersionText {
  const wanted = content && content.size <= MAX_MERGED_BYTES ? content : undefined;
  const bytes = useBytes(wanted);
  const blob = bytes.type === "ready" ? bytes.blob : undefined;
  const [read, setRead] = useState<{ blob: Blob; text: string | undefined }>();
  useEffect(() => {
    // The size in the document is only what its writer said.
    if (!blob || blob.size > MAX_MERGED_BYTES) return undefined;
    let isWanted = true;
    void readText(blob)
      .catch(() => undefined)
      .then((decoded) => isWanted && setRead({ blob, text: decoded?.text }));
    return () => void (isWanted = false);
  }, [blob]);

  if (wanted && (bytes.type === "loading" || bytes.type === "waiting")) return { type: bytes.type };
  if (!blob || blob.size > MAX_MERGED_BYTES) return { type: "none" };
  if (read?.blob !== blob) return { type: "loading" };
  return read.text === undefined ? { type: "none" } : { type: "ready", text: read.text };
}
