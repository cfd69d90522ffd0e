/** Links and pictures in Markdown. Those within the workspace work; nothing is loaded from elsewhere. */
import { ImageOff } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";
import type { FileContent, Id } from "../../../workspace/item.js";
import { ROOT, type Workspace } from "../../../workspace/workspace.js";
import { truncate } from "../../../workspace/text/graphemes.js";
import { useApp } from "../../common/context.js";
import { Picture } from "../Picture.js";
import { previewKindOf } from "../preview-kind.js";
import { useBytes } from "../useBytes.js";

const OUTWARD = /^(https?:\/\/|mailto:)/i;
const MAX_PICTURE_BYTES = 16 << 20;

interface Reference {
  readonly from: Id;
  readonly url: string;
}

export function Link({ from, url, children }: Reference & { children: ReactNode }): ReactNode {
  const { workspace, navigation } = useApp();
  if (OUTWARD.test(url)) {
    return (
      <a href={url} target="_blank" rel="noreferrer">
        {children}
      </a>
    );
  }
  const target = url.startsWith("#") ? from : resolve(workspace, from, url);
  if (!target) return <span title={url}>{children}</span>;

  // The address's own fragment is where keys go, so it is left alone.
  const follow = (event: MouseEvent): void => {
    event.preventDefault();
    if (target !== from) return navigation.open(target);
    const slug = CSS.escape(slugOf(decode(url.slice(url.indexOf("#") + 1))));
    event.currentTarget
      .closest("article")
      ?.querySelector(`[data-slug="${slug}"]`)
      ?.scrollIntoView();
  };
  return (
    <a href="" onClick={follow}>
      {children}
    </a>
  );
}

export function Image({ from, url, alt }: Reference & { alt: string }): ReactNode {
  const { workspace } = useApp();
  const target = resolve(workspace, from, url);
  const item = target && workspace.item(target);
  const content = item?.content;
  const kind = content && content.size <= MAX_PICTURE_BYTES && previewKindOf(item, content);
  if (content && (kind === "image" || kind === "svg")) {
    return <OwnImage content={content} isSvg={kind === "svg"} alt={alt} />;
  }
  return <Placeholder alt={alt} title={`Not loaded: ${truncate(url, 200)}`} />;
}

function OwnImage({
  content,
  ...picture
}: {
  content: FileContent;
  isSvg: boolean;
  alt: string;
}): ReactNode {
  const bytes = useBytes(content);
  if (bytes.type === "ready") return <Picture blob={bytes.blob} {...picture} />;
  return (
    bytes.type !== "loading" && <Placeholder alt={picture.alt} title="Not on this device yet" />
  );
}

function Placeholder({ alt, title }: { alt: string; title: string }): ReactNode {
  return (
    <span className="absent-picture" title={title}>
      <ImageOff aria-hidden />
      {alt || "Picture"}
    </span>
  );
}

/** A heading as links name it. */
export function slugOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

/** The item at a path like `../pictures/a%20b.png`. */
function resolve(workspace: Workspace, from: Id, url: string): Id | undefined {
  if (/^([a-z][\w+.-]*:|\/\/|$)/i.test(url)) return undefined;
  let at = url.startsWith("/") ? ROOT : workspace.parentOf(from);
  for (const name of url
    .replace(/[?#].*/, "")
    .split("/")
    .map(decode)) {
    if (!at || name === "" || name === ".") continue;
    at =
      name === ".."
        ? workspace.parentOf(at)
        : workspace.childrenOf(at).find((id) => workspace.nameOf(id) === name);
  }
  return at;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
