import { memo, type MouseEvent, type ReactNode } from "react";
import { itemInAddress } from "../../store/shell/address.js";
import type { Id } from "../../workspace/item.js";
import type { Query } from "../../workspace/views/matching.js";
import { shorten } from "../../workspace/quoting.js";
import { useApp, useAppState, useItem } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { parseMarkup, type Span } from "./markup.js";
import "./rich-text.css";

interface RichTextProps {
  readonly text: string;
  /** Its matches are marked. */
  readonly query?: Query;
  /** In a tree, Tab does not stop at links: the row's menu opens them, with `linkActions`. */
  readonly takesTab?: boolean;
}

/** A name or a note, with its links and markup shown as such. It is inline, and wraps as told. */
export const RichText = memo(function RichText(props: RichTextProps): ReactNode {
  return (
    <span className="rich-text" data-length={props.text.length}>
      {parseMarkup(props.text).map((span) => (
        <Piece key={span.start} span={span} {...props} />
      ))}
    </span>
  );
});

/**
 * The offset in the raw text of a DOM point, such as `caretPositionFromPoint` gives. `container` is
 * any element around one RichText. A point in an item's link counts as the end of its address.
 */
export function sourceOffsetAt(container: Element, node: Node, offset: number): number {
  const point = new Range();
  point.setStart(node, offset);
  for (const piece of container.querySelectorAll<HTMLElement>("[data-start]")) {
    const { start, end } = piece.dataset;
    if (piece.contains(node)) {
      point.setStart(piece, 0);
      return end ? Number(end) : Number(start) + point.toString().length;
    }
    if (point.comparePoint(piece, 0) > 0) return Number(start);
  }
  return Number(container.querySelector<HTMLElement>("[data-length]")?.dataset.length ?? 0);
}

function Piece({ span, text, query, takesTab }: RichTextProps & { span: Span }): ReactNode {
  const source = text.slice(span.start, span.end);
  let shown: ReactNode =
    query?.split(source).map((run, at) => (at % 2 ? <mark key={at}>{run}</mark> : run)) ?? source;
  if (span.isCode) shown = <code>{shown}</code>;
  if (span.isItalic) shown = <em>{shown}</em>;
  if (span.isBold) shown = <strong>{shown}</strong>;
  if (!span.href) return <span data-start={span.start}>{shown}</span>;
  return (
    <Link span={span} href={span.href} tabIndex={takesTab ? undefined : -1}>
      {shown}
    </Link>
  );
}

interface LinkProps {
  readonly span: Span;
  readonly href: string;
  readonly tabIndex: number | undefined;
  readonly children: ReactNode;
}

function Link({ span, href, tabIndex, children }: LinkProps): ReactNode {
  const app = useApp();
  const target = useAppState(() => itemInAddress(app, href));
  const showsItem = target && span.isUrl;
  const follow = (event: MouseEvent): void => {
    event.stopPropagation();
    if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    app.navigation.open(target);
  };
  return (
    <a
      className={showsItem ? "control item-link" : "control"}
      href={href}
      title={span.isUrl ? undefined : href}
      target="_blank"
      rel="noreferrer"
      draggable={false}
      tabIndex={tabIndex}
      data-start={span.start}
      data-end={showsItem ? span.end : undefined}
      onClick={follow}
    >
      {showsItem ? <ItemLabel id={target} /> : children}
    </a>
  );
}

function ItemLabel({ id }: { id: Id }): ReactNode {
  const item = useItem(id);
  const isDeleted = useAppState((_, { workspace }) => !workspace.isInTree(id));
  return (
    <>
      <ItemIcon item={item} />
      <bdi>{shorten(item.name)}</bdi>
      {isDeleted && " (deleted)"}
    </>
  );
}
