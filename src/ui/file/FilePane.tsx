import { Clock, CloudOff, Download, File, FileX, LoaderCircle } from "lucide-react";
import { type ReactNode, useCallback, useEffect, useState } from "react";
import { explain } from "../../store/feedback.js";
import { formatSize } from "../../store/sync-words.js";
import { MAX_OPENED_BYTES } from "../../store/transfers.js";
import type { FileContent, Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { saveAs } from "../common/disk.js";
import { Message } from "../common/Message.js";
import { PaneHeader } from "../pane/PaneHeader.js";
import { type Preview, previewOf } from "./preview.js";
import "./file.css";

export function FilePane({ item }: { item: Item }): ReactNode {
  const { transfers } = useApp();
  const { content } = item;
  if (!content) {
    return (
      <>
        <PaneHeader item={item} />
        <Message icon={FileX} title="This file has no contents">
          {item.isErased && "They were deleted for good."}
        </Message>
      </>
    );
  }
  return (
    <>
      <PaneHeader item={item}>
        <span className="detail">{formatSize(content.size)}</span>
        <Button icon={Download} onClick={() => void transfers.download(item.id, saveAs)}>
          Download
        </Button>
      </PaneHeader>
      {content.size > MAX_OPENED_BYTES ? (
        <Message icon={File} title="Too large to open here">
          Download it to look inside.
        </Message>
      ) : (
        <Contents key={content.hash} content={content} name={item.name} />
      )}
    </>
  );
}

type Loaded = Preview | { type: "loading" } | { type: "unavailable"; reason: string };

function Contents({ content, name }: { content: FileContent; name: string }): ReactNode {
  const { transfers } = useApp();
  const [loaded, setLoaded] = useState<Loaded>({ type: "loading" });
  const isWaiting = useAppState(() => transfers.availability(content) === "waiting");
  // What could not be had is asked for again when the relay, or the file's bytes, turn up.
  const isOnline = useAppState(({ status }) => status.isCaughtUp);
  const isLoaded = loaded.type !== "loading" && loaded.type !== "unavailable";

  useEffect(() => {
    if (isLoaded || isWaiting) return undefined;
    let isWanted = true;
    void transfers
      .read(content)
      .then((blob) => previewOf(blob, content.type))
      .catch((error: unknown): Loaded => ({ type: "unavailable", reason: explain(error) }))
      .then((result) => isWanted && setLoaded(result));
    return () => void (isWanted = false);
  }, [transfers, content, isLoaded, isWaiting, isOnline]);

  if (isWaiting && !isLoaded) {
    return (
      <Message icon={Clock} title="Waiting for this file">
        It is still on its way from the person who added it, and will open here when it arrives.
      </Message>
    );
  }
  switch (loaded.type) {
    case "loading":
      return <Message icon={LoaderCircle} title="Opening…" />;
    case "unavailable":
      return (
        <Message icon={CloudOff} title="This file cannot be opened now">
          {loaded.reason}
        </Message>
      );
    case "image":
      return <Picture blob={loaded.blob} name={name} />;
    case "text":
      return (
        <pre className="preview" tabIndex={0}>
          {loaded.text}
          {loaded.isCut && <em>{"\n\n"}The rest is in the download.</em>}
        </pre>
      );
    case "none":
      return (
        <Message icon={File} title={content.size === 0 ? "This file is empty" : "No preview"}>
          {content.size > 0 && "Download it to look inside."}
        </Message>
      );
  }
}

function Picture({ blob, name }: { blob: Blob; name: string }): ReactNode {
  const show = useCallback(
    (image: HTMLImageElement) => {
      const url = (image.src = URL.createObjectURL(blob));
      return () => URL.revokeObjectURL(url);
    },
    [blob],
  );
  return (
    <div className="preview picture">
      <img ref={show} alt={name} />
    </div>
  );
}
