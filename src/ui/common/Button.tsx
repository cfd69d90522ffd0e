import type { LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

interface ButtonProps extends ComponentProps<"button"> {
  readonly icon?: LucideIcon;
  readonly look?: "plain" | "primary" | "danger" | "quiet";
}

export function Button({ icon: Icon, look = "plain", children, ...rest }: ButtonProps): ReactNode {
  return (
    <button type="button" {...rest} className={`button ${look} ${rest.className ?? ""}`}>
      {Icon && <Icon aria-hidden />}
      {children}
    </button>
  );
}

/** A button that shows only its icon. */
export function IconButton({ label, ...rest }: ButtonProps & { label: string }): ReactNode {
  return <Button look="quiet" aria-label={label} title={label} {...rest} className="icon-only" />;
}
