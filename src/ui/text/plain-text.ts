import { itemInAddress } from "../../store/shell/address.js";
import type { App } from "../../store/app.js";
import { parseMarkup } from "./markup.js";

/** The words that RichText shows for a text, for a place that can hold no links. */
export function plainText(app: App, text: string): string {
  return parseMarkup(text)
    .map(({ start, end, href, isUrl }) => {
      const item = href && isUrl && itemInAddress(app, href);
      return item ? app.workspace.nameOf(item) : text.slice(start, end);
    })
    .join("");
}
