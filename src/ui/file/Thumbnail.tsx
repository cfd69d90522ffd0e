import { type ReactNode, useCallback, useEffect, useState } from "react";
import { isRemote } from "../../store/files/transfers.js";
import type { Item } from "../../workspace/item.js";
import { useApp, useAppState } from "../common/context.js";
import { knownThumbnail, makeThumbnail } from "./thumbnails.js";
import { useAvailability } from "./useAvailability.js";
import "./thumbnail.css";

const PICTURE = /\.(png|jpe?g|gif|webp|avif|bmp)$/i;
const MAX_FETCHED_BYTES = 4 << 20;
const MAX_HELD_BYTES = 32 << 20;
/** No thumbnail is made for a row that scrolls past in less time than this. */
const REST_MS = 150;

/** A small picture of an image file. Anything else shows `children`, as does a picture on its way. */
export function Thumbnail({ item, children }: { item: Item; children?: ReactNode }): ReactNode {
  const content = PICTURE.test(item.name) ? item.content : undefined;
  const { transfers } = useApp();
  const availability = useAvailability(content);
  const size = content && availability !== "waiting" ? content.size : Infinity;
  const isWithinReach = useAppState(({ status }) =>
    isRemote(availability)
      ? status.isCaughtUp && size <= MAX_FETCHED_BYTES
      : size <= MAX_HELD_BYTES,
  );
  const [made, setMade] = useState<{ hash: string; bitmap?: ImageBitmap }>();
  const bitmap = content && (made?.hash === content.hash ? made.bitmap : knownThumbnail(content));

  useEffect(() => {
    if (!content || !isWithinReach || bitmap) return undefined;
    const controller = new AbortController();
    const { signal } = controller;
    const make = async (): Promise<void> => {
      const result = await makeThumbnail(
        content,
        () => transfers.read(content, { signal }),
        signal,
      );
      if (!signal.aborted) setMade({ hash: content.hash, bitmap: result });
    };
    const timer = setTimeout(() => void make(), REST_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [transfers, content, isWithinReach, bitmap]);

  const draw = useCallback(
    (canvas: HTMLCanvasElement | null) => {
      if (!canvas || !bitmap) return;
      Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
      canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
    },
    [bitmap],
  );
  return bitmap ? <canvas ref={draw} className="thumbnail" aria-hidden /> : children;
}
