import { Check } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import { type ReactNode, useEffect, useRef } from "react";
import type { MenuEntry, MenuGroups } from "./menu-entries.js";

interface OpenMenuProps {
  readonly groups: MenuGroups;
  /** Its corner, in the viewport. */
  readonly at: { readonly x: number; readonly y: number };
  /** Called once it has closed, for its owner to unmount it. */
  readonly onClosed: () => void;
}

export function OpenMenu({ groups, at, onClosed }: OpenMenuProps): ReactNode {
  const chosen = useRef<MenuEntry>(undefined);
  const content = useRef<HTMLDivElement>(null);

  // Back and Forward change what it was about.
  useEffect(() => {
    addEventListener("popstate", onClosed);
    return () => removeEventListener("popstate", onClosed);
  }, [onClosed]);

  // An entry runs once the menu has let go of the focus, since it may want that itself.
  const afterClosing = (event: Event): void => {
    event.preventDefault();
    // React's strict mode runs this clean-up once while the menu is still mounted.
    if (content.current?.isConnected) return;
    onClosed();
    chosen.current?.run();
  };

  return (
    <DropdownMenu.Root modal={false} defaultOpen>
      <DropdownMenu.Trigger
        className="menu-anchor"
        aria-label="Actions"
        tabIndex={-1}
        style={{ left: at.x, top: at.y }}
      />
      <DropdownMenu.Content
        ref={content}
        className="menu"
        align="start"
        sideOffset={4}
        collisionPadding={8}
        loop
        onCloseAutoFocus={afterClosing}
      >
        {groups
          .filter((group) => group.length > 0)
          .map((group, position) => (
            <DropdownMenu.Group key={position} className="menu-group">
              {group.map((entry, index) => (
                <DropdownMenu.Item
                  key={index}
                  className="menu-item"
                  data-dangerous={entry.isDangerous}
                  {...(entry.isChosen !== undefined && {
                    role: "menuitemradio",
                    "aria-checked": entry.isChosen,
                  })}
                  onSelect={() => (chosen.current = entry)}
                >
                  <entry.icon aria-hidden />
                  <bdi className="name">{entry.label}</bdi>
                  {entry.shortcut && <kbd aria-hidden>{entry.shortcut}</kbd>}
                  {entry.isChosen && <Check className="chosen" aria-hidden />}
                </DropdownMenu.Item>
              ))}
            </DropdownMenu.Group>
          ))}
      </DropdownMenu.Content>
    </DropdownMenu.Root>
  );
}
