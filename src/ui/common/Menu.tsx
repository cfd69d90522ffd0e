import { type ComponentProps, type ReactNode, useRef, useState } from "react";
import { Button } from "./Button.js";
import type { MenuGroups } from "./menu-entries.js";
import { onDemand } from "./on-demand.js";

export const Menu = onDemand(async () => (await import("./OpenMenu.js")).OpenMenu);

interface MenuButtonProps extends ComponentProps<typeof Button> {
  /** Called when it opens. */
  readonly groups: () => MenuGroups;
  /** For a button that shows only its icon. */
  readonly label?: string;
}

export function MenuButton({ groups, label, ...rest }: MenuButtonProps): ReactNode {
  const button = useRef<HTMLButtonElement>(null);
  const [open, setOpen] = useState<{ at: { x: number; y: number }; groups: MenuGroups }>();
  // A press on the button closes an open menu, and its click is not to open it again.
  const wasOpen = useRef(false);

  return (
    <>
      <Button
        ref={button}
        look="quiet"
        {...(label && { "aria-label": label, title: label, className: "icon-only" })}
        {...rest}
        aria-haspopup="menu"
        aria-expanded={open !== undefined}
        onPointerDown={() => (wasOpen.current = open !== undefined)}
        onClick={({ currentTarget, detail }) => {
          if (detail > 0 && wasOpen.current) return;
          const { left, bottom } = currentTarget.getBoundingClientRect();
          setOpen({ at: { x: left, y: bottom }, groups: groups() });
        }}
      />
      {open && (
        <Menu
          {...open}
          onClosed={() => {
            setOpen(undefined);
            if (document.activeElement === document.body) button.current?.focus();
          }}
        />
      )}
    </>
  );
}
