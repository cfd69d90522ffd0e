import { type RefObject, useEffect, useState } from "react";

/** The style sheets' `@container` rules have the same figure. */
const NARROW_PIXELS = 640;

/** Whether an element has room for only one side of the app. */
export function useIsNarrow(element: RefObject<HTMLElement | null>): boolean {
  const [isNarrow, setIsNarrow] = useState(innerWidth < NARROW_PIXELS);
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) =>
      setIsNarrow(contentRect.width < NARROW_PIXELS),
    );
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element]);
  return isNarrow;
}
