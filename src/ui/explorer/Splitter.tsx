import { type ReactNode, useLayoutEffect, useRef, useState } from "react";
import * as v from "valibot";
import { useApp } from "../common/context.js";

const [MIN, USUAL, MAX] = [260, 320, 720];
const KEY_STEP = 20;

/** The explorer's edge, which sets its width. */
export function Splitter(): ReactNode {
  const { preferences } = useApp();
  const edge = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(() => preferences.read("width", v.number()) ?? USUAL);
  useLayoutEffect(() => {
    edge.current?.closest<HTMLElement>(".columns")?.style.setProperty("--explorer", `${width}px`);
  }, [width]);

  const resize = (wanted: number): void => {
    const allowed = Math.round(Math.max(MIN, Math.min(wanted, MAX)));
    setWidth(allowed);
    preferences.write("width", allowed);
  };
  return (
    <div
      ref={edge}
      className="splitter"
      role="separator"
      tabIndex={0}
      aria-label="Width of the explorer"
      aria-orientation="vertical"
      aria-valuemin={MIN}
      aria-valuemax={MAX}
      aria-valuenow={width}
      onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
      onPointerMove={({ currentTarget, pointerId, clientX }) => {
        const left = currentTarget.parentElement?.getBoundingClientRect().left ?? 0;
        if (currentTarget.hasPointerCapture(pointerId)) resize(clientX - left);
      }}
      onDoubleClick={() => resize(USUAL)}
      onKeyDown={({ key }) => {
        const step = { ArrowLeft: -KEY_STEP, ArrowRight: KEY_STEP }[key];
        if (step) resize(width + step);
      }}
    />
  );
}
