import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface MessageProps {
  readonly icon: LucideIcon;
  readonly title: string;
  readonly children?: ReactNode;
  readonly actions?: ReactNode;
}

/** What fills a space that is empty, loading or broken. */
export function Message({ icon: Icon, title, children, actions }: MessageProps): ReactNode {
  return (
    <div className="message">
      <Icon aria-hidden />
      <h2>{title}</h2>
      {children && <p>{children}</p>}
      {actions && <div className="message-actions">{actions}</div>}
    </div>
  );
}
