import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { BackButton } from "./PaneHeader.js";

interface ScreenHeaderProps {
  readonly icon: LucideIcon;
  readonly title: string;
  readonly children?: ReactNode;
}

/** The header of a screen that is about the whole workspace, and not about one item. */
export function ScreenHeader({ icon: Icon, title, children }: ScreenHeaderProps): ReactNode {
  return (
    <div className="pane-header">
      <div className="crumbs" />
      <div className="pane-title">
        <BackButton />
        <Icon className="item-icon" aria-hidden />
        <h1 className="name">{title}</h1>
        {children}
      </div>
    </div>
  );
}
