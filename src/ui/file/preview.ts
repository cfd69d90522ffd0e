export type Preview =
  { type: "image"; blob: Blob } | { type: "text"; text: string; isCut: boolean } | { type: "none" };

/** Not SVG: as a blob of this origin, opened in a tab of its own, it would be a page of the app. */
const PICTURE = /^image\/(png|jpeg|gif|webp|avif|bmp)$/;
const MAX_TEXT_BYTES = 200_000;

/** Pictures show as pictures, and UTF-8 text as plain text. */
export async function previewOf(blob: Blob, type: string): Promise<Preview> {
  if (PICTURE.test(type)) return { type: "image", blob: blob.slice(0, blob.size, type) };
  try {
    const isCut = blob.size > MAX_TEXT_BYTES;
    const bytes = await blob.slice(0, MAX_TEXT_BYTES).arrayBuffer();
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: isCut });
    return text === "" || text.includes("\0") ? { type: "none" } : { type: "text", text, isCut };
  } catch {
    return { type: "none" };
  }
}
