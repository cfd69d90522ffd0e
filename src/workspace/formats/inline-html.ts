/** The HTML that Workflowy and some other outliners write inside OPML's attributes, as plain text. */
import { formatDay, isDay } from "../tasks/days.js";
import { resolveReferences } from "./entities.js";

const TAGS = "a|b|br|code|del|em|i|mark|mention|s|span|strike|strong|time|u";
/** Any other tag is taken for text, as in `List<Item>`. */
const TAG = new RegExp(`<(/?)(${TAGS})((?:\\s[^<>]*)?)/?>`, "gi");
const SIGN_OF_HTML = new RegExp(`</(?:${TAGS})>|&(?:lt|gt|amp);`, "i");
/** Code and struck-out words would change their meaning without a mark. Other styles are dropped. */
const MARKS: Partial<Record<string, string>> = { code: "`", del: "~~", s: "~~", strike: "~~" };

export interface HtmlText {
  readonly text: string;
  /** From the first `<time>` that names a day: that day, or the last of its range. */
  readonly day?: string;
  /** `text` without that `<time>`, if it is at the end and says no more than `day`. Otherwise `text`. */
  readonly textBeforeDay: string;
}

interface OpenTag {
  readonly name: string;
  readonly attributes: string;
  /** Where its contents start among the parts. */
  readonly start: number;
}

export function looksLikeHtml(text: string): boolean {
  return SIGN_OF_HTML.test(text);
}

/** Links become Markdown's. A tag without its partner is dropped. */
export function readInlineHtml(html: string): HtmlText {
  const parts: string[] = [];
  const open = new Map<string, OpenTag>();
  let date: { day: string; words: string } | undefined;
  let readUpTo = 0;
  for (const { 0: whole, 1: slash, 2: tagName, 3: attributes, index } of html.matchAll(TAG)) {
    parts.push(resolveReferences(html.slice(readUpTo, index)));
    readUpTo = index + whole.length;
    const name = tagName.toLowerCase();
    const tag = open.get(name);
    if (name === "br") parts.push("\n");
    else if (!slash) open.set(name, { name, attributes, start: parts.length });
    else if (tag) {
      open.delete(name);
      const contents = parts.splice(tag.start).join("");
      parts.push(render(tag, contents));
      const day = name === "time" && dayOf(tag);
      const isWholeDay = !/\b(?:startHour|endDay)\b/i.test(tag.attributes);
      if (day) date ??= { day, words: isWholeDay ? contents.trim() : "" };
    }
  }
  parts.push(resolveReferences(html.slice(readUpTo)));

  const text = parts.join("").trim();
  const before =
    date?.words && text.endsWith(date.words) && text.slice(0, -date.words.length).trim();
  return { text, day: date?.day, textBeforeDay: before || text };
}

function render(tag: OpenTag, contents: string): string {
  if (tag.name === "a") return toLink(contents, attributeOf(tag, "href"));
  // Workflowy exports a person's number, and not their name.
  if (tag.name === "mention") return contents.trim() || `@${attributeOf(tag, "id")}`;
  const mark = contents.trim() && (MARKS[tag.name] ?? "");
  return mark + contents + mark;
}

function toLink(label: string, href: string): string {
  const url = href.replace(/[\s()<>]/g, (character) =>
    character === "(" ? "%28" : character === ")" ? "%29" : encodeURIComponent(character),
  );
  if (href === "" || href === label || href === `mailto:${label}`) return label;
  if (label.trim() === "") return label + url;
  return /[[\]\n]/.test(label) ? `${label} (${url})` : `[${label}](${url})`;
}

function dayOf(tag: OpenTag): string | undefined {
  const [end, start] = ["end", "start"].map((side) => {
    const [year, month, day] = ["Year", "Month", "Day"].map((unit) =>
      attributeOf(tag, side + unit),
    );
    return formatDay(Number(year), Number(month), Number(day));
  });
  return [end, start, attributeOf(tag, "datetime").slice(0, 10)].find(isDay);
}

function attributeOf({ attributes }: OpenTag, name: string): string {
  const match = new RegExp(`\\s${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)'|([^\\s"']+))`, "i").exec(
    attributes,
  );
  return resolveReferences(match?.slice(1).join("") ?? "");
}
