import type { ReactNode } from "react";
import { hasRelay } from "../../store/session.js";
import { useAppState } from "../common/context.js";
import "./playground-link.css";

/** The only part of this folder that is in the first load. It does not show in the playground. */
export function PlaygroundLink(): ReactNode {
  if (!useAppState(hasRelay)) return null;
  return (
    <span className="playground-link">
      <a href="/playground">See conflicts merge in the playground</a>
    </span>
  );
}
