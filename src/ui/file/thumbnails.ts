import type { FileContent } from "../../workspace/item.js";

const SIDE = 64;
const MAX_KEPT = 500;

/** By hash, oldest first. A hash means the same picture in every workspace. */
const kept = new Map<string, ImageBitmap>();
/** One at a time: a photograph takes tens of megabytes to decode. */
let last: Promise<unknown> = Promise.resolve();

export function knownThumbnail({ hash }: FileContent): ImageBitmap | undefined {
  return kept.get(hash);
}

/** Undefined if it is no longer wanted by its turn, or cannot be had, or is not a picture. */
export function makeThumbnail(
  { hash }: FileContent,
  read: () => Promise<Blob>,
  signal: AbortSignal,
): Promise<ImageBitmap | undefined> {
  const make = async (): Promise<ImageBitmap | undefined> => {
    if (signal.aborted || kept.has(hash)) return kept.get(hash);
    const whole = await createImageBitmap(await read());
    const side = Math.min(whole.width, whole.height);
    const [x, y] = [(whole.width - side) / 2, (whole.height - side) / 2];
    const size = { resizeWidth: SIDE, resizeHeight: SIDE, resizeQuality: "medium" } as const;
    const small = await createImageBitmap(whole, x, y, side, side, size).finally(() =>
      whole.close(),
    );
    const [oldest] = kept.set(hash, small).keys();
    if (kept.size > MAX_KEPT) kept.delete(oldest);
    return small;
  };
  const making = last.then(make).catch(() => undefined);
  last = making;
  return making;
}
