import type { Root } from "mdast";
import { type ReactNode, useEffect, useEffectEvent, useMemo, useState } from "react";
import type { Item } from "../../../workspace/item.js";
import { OPENING } from "../Absence.js";
import { toElements } from "./to-elements.js";
import "./markdown.css";

const MAX_PARSE_MS = 15_000;

interface MarkdownProps {
  readonly item: Item;
  readonly text: string;
  readonly onError: () => void;
}

export function Markdown({ item, text, onError }: MarkdownProps): ReactNode {
  const [tree, setTree] = useState<Root>();
  const fail = useEffectEvent(onError);
  useEffect(() => {
    const worker = new Worker(new URL("./parse.worker.ts", import.meta.url), { type: "module" });
    const timer = setTimeout(() => fail(), MAX_PARSE_MS);
    const stop = (): void => {
      clearTimeout(timer);
      worker.terminate();
    };
    worker.onmessage = ({ data }: MessageEvent<Root | null>) => {
      stop();
      // A tree that is too deep to be copied arrives as null.
      if (data) setTree(data);
      else fail();
    };
    worker.onmessageerror = () => fail();
    worker.onerror = (event) => {
      event.preventDefault();
      fail();
    };
    worker.postMessage(text);
    return stop;
  }, [text]);

  const elements = useMemo(() => tree && toElements(tree, item.id), [tree, item.id]);
  if (!tree) return OPENING;
  return (
    <article className="preview markdown" aria-label={item.name} tabIndex={0}>
      {elements}
    </article>
  );
}
