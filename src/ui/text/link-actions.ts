import { Link } from "lucide-react";
import { itemInAddress } from "../../store/shell/address.js";
import type { App } from "../../store/app.js";
import type { Id } from "../../workspace/item.js";
import type { MenuEntry } from "../common/menu-entries.js";
import { parseMarkup } from "./markup.js";

const MAX_ENTRIES = 8;

/** A menu entry for each link in an item's name and note, which is the keyboard's way to them. */
export function linkActions(app: App, id: Id): MenuEntry[] {
  const { text, note } = app.workspace.item(id);
  const hrefs = new Set([text, note].flatMap(parseMarkup).flatMap(({ href }) => href ?? []));
  return [...hrefs].slice(0, MAX_ENTRIES).map((href) => {
    const target = itemInAddress(app, href);
    return {
      label: `Open ${target ? app.workspace.describe([target]) : href.replace(/^https?:\/\//, "")}`,
      icon: Link,
      run: () => (target ? app.navigation.open(target) : void open(href, "_blank", "noreferrer")),
    };
  });
}
