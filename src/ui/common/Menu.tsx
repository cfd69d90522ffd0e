import type { LucideIcon } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import { type ReactNode, useRef } from "react";

export interface MenuEntry {
  readonly label: string;
  readonly icon: LucideIcon;
  readonly shortcut?: string;
  readonly isDangerous?: boolean;
  readonly run: () => void;
}

interface MenuProps {
  /** Drawn with a line between one group and the next. */
  readonly groups: readonly (readonly MenuEntry[])[];
  /** The element that opens it. */
  readonly children: ReactNode;
  /** For a menu that is open from the start, and is unmounted by this call. */
  readonly onClosed?: () => void;
}

export function Menu({ groups, children, onClosed }: MenuProps): ReactNode {
  const chosen = useRef<MenuEntry>(undefined);

  // An entry runs once the menu has let go of the focus, since it may want that itself.
  const afterClosing = (event: Event): void => {
    const entry = chosen.current;
    chosen.current = undefined;
    if (onClosed ?? entry) event.preventDefault();
    onClosed?.();
    entry?.run();
  };

  return (
    <DropdownMenu.Root modal={false} defaultOpen={onClosed !== undefined}>
      <DropdownMenu.Trigger asChild>{children}</DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content
          className="menu"
          align="start"
          sideOffset={4}
          collisionPadding={8}
          onCloseAutoFocus={afterClosing}
        >
          {groups
            .filter((group) => group.length > 0)
            .map((group, at) => (
              <DropdownMenu.Group key={at} className="menu-group">
                {group.map((entry, position) => (
                  <DropdownMenu.Item
                    key={position}
                    className="menu-item"
                    data-dangerous={entry.isDangerous}
                    onSelect={() => (chosen.current = entry)}
                  >
                    <entry.icon aria-hidden />
                    <bdi className="name">{entry.label}</bdi>
                    {entry.shortcut && <kbd aria-hidden>{entry.shortcut}</kbd>}
                  </DropdownMenu.Item>
                ))}
              </DropdownMenu.Group>
            ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}
