/** Markdown's tree as React elements. No text is ever taken for HTML. */
import type { Definition, List, Nodes, Parent, Root, Table } from "mdast";
import { createElement, Fragment, type ReactNode } from "react";
import type { Id } from "../../../workspace/item.js";
import { Image, Link, slugOf } from "./references.js";

/** Drawing is recursive. Deeper than this, all is shown as plain text. */
const MAX_DEPTH = 50;
const PLAIN_TAGS = {
  blockquote: "blockquote",
  delete: "del",
  emphasis: "em",
  paragraph: "p",
  strong: "strong",
} as const;

/** `file` is where relative links start from. */
export function toElements(root: Root, file: Id): ReactNode {
  const definitions = new Map<string, Definition>();
  for (const node of descendants(root).reverse()) {
    if (node.type === "definition") definitions.set(node.identifier, node);
  }

  const inside = ({ children }: Parent, depth: number): ReactNode[] =>
    children.map((child, at) => <Fragment key={at}>{draw(child, depth + 1)}</Fragment>);

  const list = (node: List, depth: number): ReactNode =>
    createElement(node.ordered ? "ol" : "ul", { start: node.start }, inside(node, depth));

  const table = ({ children, align }: Table, depth: number): ReactNode => {
    const [head, ...body] = children.map((row, index) => (
      <tr key={index}>
        {row.children.map((cell, key) =>
          createElement(
            index === 0 ? "th" : "td",
            { key, "data-align": align?.[key] },
            inside(cell, depth),
          ),
        )}
      </tr>
    ));
    return (
      <table>
        <thead>{head}</thead>
        <tbody>{body}</tbody>
      </table>
    );
  };

  const urlOf = (node: { url: string } | { identifier: string }): string =>
    "url" in node ? node.url : (definitions.get(node.identifier)?.url ?? "");

  function draw(node: Nodes, depth: number): ReactNode {
    if (depth > MAX_DEPTH) return textOf(node);
    switch (node.type) {
      case "text":
        return node.value;
      case "blockquote":
      case "delete":
      case "emphasis":
      case "paragraph":
      case "strong":
        return createElement(PLAIN_TAGS[node.type], null, inside(node, depth));
      case "heading": {
        // The pane's title is the page's first level.
        const props = { "data-slug": slugOf(textOf(node)) };
        return createElement(`h${Math.min(6, node.depth + 1)}`, props, inside(node, depth));
      }
      case "list":
        return list(node, depth);
      case "listItem":
        return (
          <li>
            {typeof node.checked === "boolean" && (
              <input type="checkbox" checked={node.checked} disabled aria-label="Done" />
            )}
            {inside(node, depth)}
          </li>
        );
      case "table":
        return table(node, depth);
      case "code":
        return <pre>{node.value}</pre>;
      case "inlineCode":
        return <code>{node.value}</code>;
      case "html":
        if (/^<br\s*\/?>$/i.test(node.value)) return <br />;
        return <span className="markup">{node.value.replace(/^<!--[^]*?-->/, "")}</span>;
      case "break":
        return <br />;
      case "thematicBreak":
        return <hr />;
      case "link":
      case "linkReference":
        return (
          <Link from={file} url={urlOf(node)}>
            {inside(node, depth)}
          </Link>
        );
      case "image":
      case "imageReference":
        return <Image from={file} url={urlOf(node)} alt={node.alt ?? ""} />;
      case "footnoteReference":
        return <sup>{node.label}</sup>;
      case "footnoteDefinition":
        return (
          <div className="footnote">
            <sup>{node.label}</sup>
            <div>{inside(node, depth)}</div>
          </div>
        );
      default:
        return "children" in node ? inside(node, depth) : null;
    }
  }
  return draw(root, 0);
}

/** In the order of the text, starting with the node itself. */
function descendants(top: Nodes): Nodes[] {
  const [found, unread]: Nodes[][] = [[], [top]];
  for (let node = unread.pop(); node; node = unread.pop()) {
    found.push(node);
    if ("children" in node) for (const child of node.children.toReversed()) unread.push(child);
  }
  return found;
}

function textOf(top: Nodes): string {
  return descendants(top)
    .map((node) => ("value" in node ? node.value : ""))
    .join("");
}
