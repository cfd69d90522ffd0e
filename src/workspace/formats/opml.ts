/** OPML, with the notes and ticks of Workflowy, Dynalist and OmniOutliner, and our own details. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
import * as v from "valibot";
import { isDay } from "../tasks/days.js";
import { detailsOf, isAssignee } from "../tasks/details.js";
import { resolveReferences, toReference } from "./entities.js";
import { looksLikeHtml, readInlineHtml } from "./inline-html.js";
import { type Outline, type OutlineTask, tasksOf } from "./outline.js";
import { checkDepth, FormatError, MAX_DEPTH } from "./source.js";
import { lineAt } from "./text.js";

/** XML cannot hold these at all, not even as references. */
const NOT_XML = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Cs}]/gu; // eslint-disable-line no-control-regex
const ExactText = v.pipe(v.string(), v.parseJson(), v.string());

/** An element as the parser gives it: its attributes, and its children by tag. */
interface Element {
  readonly attributes?: Partial<Record<string, string>>;
  readonly opml?: Element[];
  readonly head?: Element[];
  readonly title?: Element[];
  readonly ownerEmail?: Element[];
  readonly body?: Element[];
  readonly outline?: Element[];
  readonly "#text"?: string;
}

type HtmlTest = (text: string) => boolean;

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  attributesGroupName: "attributes",
  alwaysCreateTextNode: true,
  isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  parseTagValue: false,
  processEntities: false,
  trimValues: false,
  maxNestedTags: MAX_DEPTH + 10,
});

export function readOpml(text: string, fileName: string): Outline {
  const opml = parseXml(text).opml?.[0];
  const body = opml?.body?.[0];
  if (!body) throw new FormatError("This is not OPML: it has no <body> inside an <opml>.");
  const head = opml.head?.[0] ?? {};
  const title = resolveReferences(head.title?.[0]["#text"]?.trim() ?? "");
  const note = attribute(body, "_note");
  const name = exactly(title, body, "title") || fileName;
  return {
    kind: "list",
    name,
    ...(note && { note }),
    children: tasksIn(body, 0, htmlTestFor(head)),
  };
}

export function writeOpml(list: Outline): string {
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<opml version="2.0">',
    `  <head><title>${escape(list.name).replace(/^\s|\s$/g, toReference)}</title></head>`,
    `  <body${writeExact("title", list.name)}${writeAttribute("_note", list.note)}>`,
  ];
  let open = 0;
  const indent = (depth: number): string => "  ".repeat(depth + 2);
  const closeTo = (depth: number): void => {
    while (open > depth) lines.push(`${indent(--open)}</outline>`);
  };
  for (const [{ name, note, done, due, assignee, children }, depth] of tasksOf(list)) {
    closeTo(depth);
    const ticks = done ? ' _complete="true" _status="checked"' : "";
    const attributes = [
      // OPML requires a text, even an empty one.
      writeAttribute("text", name) || ' text=""',
      writeAttribute("_note", note),
      ticks,
      writeAttribute("_due", due),
      writeAttribute("_assignee", assignee),
    ].join("");
    lines.push(`${indent(depth)}<outline${attributes}${children.length > 0 ? ">" : "/>"}`);
    if (children.length > 0) open++;
  }
  closeTo(0);
  return [...lines, "  </body>", "</opml>", ""].join("\n");
}

function parseXml(source: string): Element {
  const declaration = source.indexOf("<!ENTITY");
  if (declaration >= 0) {
    const reason = "This declares an XML entity. Those are never expanded or fetched.";
    throw new FormatError(reason, lineAt(source, declaration));
  }
  // Blank lines above the XML declaration are forbidden, and harmless.
  const text = source.replace(/^(\s+)(<\?xml[^>]*>)/, "$2$1");
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- The parser by itself takes broken XML.
  const validity = XMLValidator.validate(text);
  if (validity !== true) {
    const { code, msg, line } = validity.err;
    // The validator reports elements that are still open at the end as a list, on line 1.
    if (code === "InvalidXml" && msg.startsWith("Invalid '[")) {
      throw new FormatError("The XML is cut short here.", lineAt(text, text.trimEnd().length));
    }
    throw new FormatError(`The XML is broken. ${msg}`, line);
  }
  try {
    // The options above give every element this shape.
    return parser.parse(text) as Element;
  } catch (error) {
    throw new FormatError(`The XML cannot be read. ${error instanceof Error ? error.message : ""}`);
  }
}

/**
 * OPML allows HTML in a text, and does not say whether there is any. Our exports have none, and only a
 * title in their head. Workflowy's are all HTML, and have an owner's address but no title.
 */
function htmlTestFor(head: Element): HtmlTest {
  if (head.title && Object.keys(head).every((tag) => tag === "title" || tag === "#text"))
    return () => false;
  return head.ownerEmail && !head.title ? () => true : looksLikeHtml;
}

function tasksIn(parent: Element, depth: number, isHtml: HtmlTest): OutlineTask[] {
  checkDepth(depth);
  return (parent.outline ?? []).map((element): OutlineTask => {
    const { _complete, complete, checked, _status } = element.attributes ?? {};
    const text = attribute(element, "text") || attribute(element, "title");
    const html = isHtml(text) ? readInlineHtml(text) : undefined;
    const rawNote = attribute(element, "_note");
    const note = isHtml(rawNote) ? readInlineHtml(rawNote).text : rawNote;
    const link = attribute(element, "url") || attribute(element, "xmlUrl");
    const [due, assignee] = [attribute(element, "_due").trim(), attribute(element, "_assignee")];
    const details = detailsOf({
      due: isDay(due) ? due : html?.day,
      assignee: isAssignee(assignee) ? assignee : "",
    });
    const unreadDue = due !== "" && details.due !== due && `Due: ${due}`;
    const unreadAssignee = !details.assignee && assignee.trim() && `Assignee: ${assignee}`;
    const notes = [note, link, unreadDue, unreadAssignee].filter(Boolean).join("\n\n");
    return {
      kind: "task",
      name: (isDay(due) ? html?.text : html?.textBeforeDay) ?? text,
      done: [_complete, complete, checked, _status].some((is) =>
        /^(true|checked)$/i.test(is ?? ""),
      ),
      ...(notes && { note: notes }),
      ...details,
      children: tasksIn(element, depth + 1, isHtml),
    };
  });
}

function attribute(element: Element, name: string): string {
  return exactly(resolveReferences(element.attributes?.[name] ?? ""), element, name);
}

/** The original of a text that XML could not hold, unless another program has since changed it. */
function exactly(text: string, element: Element, name: string): string {
  const written = element.attributes?.[`_exact_${name}`];
  const exact = written ? v.safeParse(ExactText, resolveReferences(written)) : undefined;
  return exact?.success && exact.output.replace(NOT_XML, "\ufffd") === text ? exact.output : text;
}

function writeAttribute(name: string, text: string | undefined): string {
  return text ? ` ${name}="${escape(text)}"${writeExact(name, text)}` : "";
}

function writeExact(name: string, text: string): string {
  if (text.search(NOT_XML) < 0) return "";
  const json = JSON.stringify(text).replace(
    NOT_XML,
    (unit) => `\\u${unit.charCodeAt(0).toString(16)}`,
  );
  return ` _exact_${name}="${escape(json)}"`;
}

const NAMED: Partial<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
};

function escape(text: string): string {
  return text
    .replace(NOT_XML, "\ufffd")
    .replace(
      /[&<>"\p{Cc}\u2028\u2029]/gu,
      (character) => NAMED[character] ?? toReference(character),
    );
}
