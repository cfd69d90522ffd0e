import { createContext, type ReactNode, useContext } from "react";
import { createPortal } from "react-dom";

export const ToolbarContext = createContext<HTMLElement | null>(null);

/** Puts a preview's own details and buttons in the bar above it, if it has one. */
export function InToolbar({ children }: { children: ReactNode }): ReactNode {
  const toolbar = useContext(ToolbarContext);
  return toolbar && createPortal(children, toolbar);
}
