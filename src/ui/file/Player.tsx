import { type ReactNode, useCallback, useEffect, useState } from "react";
import { isRemote, MAX_OPENED_BYTES } from "../../store/files/transfers.js";
import { explain } from "../../store/shell/feedback.js";
import { formatSize } from "../../store/shell/sync-label.js";
import type { FileContent } from "../../workspace/item.js";
import { useApp, useAppState } from "../common/context.js";
import { Absence, NoPreview } from "./Absence.js";
import { mediaTypeOf } from "./preview-kind.js";
import { useAvailability, useFileFault } from "./useAvailability.js";
import { useBytes } from "./useBytes.js";

/** A larger file starts to play before all of it has come. */
const MAX_AWAITED_BYTES = 8 << 20;
const NEEDS_RELAY = "This file is not on this device, and the relay cannot be reached.";

interface PlayerProps {
  readonly kind: "audio" | "video";
  readonly name: string;
  readonly content: FileContent;
}

export function Player(props: PlayerProps): ReactNode {
  const { content } = props;
  const availability = useAvailability(content);
  const fault = useFileFault(content);
  const isWaiting = availability === "waiting";
  const isOnline = useAppState(({ status }) => status.isCaughtUp);
  const isHeld = !isRemote(availability) && !isWaiting;
  const mustStream = content.size > MAX_AWAITED_BYTES && !isHeld;
  // Changing the source would start it again, so a stream goes on for as long as it can.
  const [hasStreamed, setHasStreamed] = useState(false);
  if (mustStream && !hasStreamed) setHasStreamed(true);

  if (fault || isWaiting) return <Absence bytes={{ type: fault ?? "waiting" }} name={props.name} />;
  if (mustStream || (hasStreamed && isOnline)) return <Streamed {...props} isOnline={isOnline} />;
  return <Whole {...props} />;
}

function Whole(props: PlayerProps): ReactNode {
  const bytes = useBytes(props.content);
  return bytes.type === "ready" ? (
    <Media {...props} source={bytes.blob} />
  ) : (
    <Absence bytes={bytes} name={props.name} />
  );
}

function Streamed({ isOnline, ...props }: PlayerProps & { isOnline: boolean }): ReactNode {
  const { transfers } = useApp();
  const { hash, size } = props.content;
  const type = mediaTypeOf(props.kind, props.name);
  const isKept = !isRemote(useAvailability(props.content));
  const [stream, setStream] = useState<{ url: string } | { reason: string }>();

  useEffect(() => {
    const content = { hash, size, type };
    const controller = new AbortController();
    const { signal } = controller;
    transfers.streamingUrl(content, type).then(
      (url) => signal.aborted || setStream({ url }),
      (error: unknown) => {
        const reason = isOnline ? explain(error) : NEEDS_RELAY;
        // What is playing goes on for as long as its buffer lasts.
        if (!signal.aborted) setStream((now) => (now && "url" in now ? now : { reason }));
      },
    );
    // Reading it keeps it on the device, for when there is no network.
    if (size <= MAX_OPENED_BYTES) transfers.read(content, { signal }).catch(explain);
    return () => controller.abort();
  }, [transfers, hash, size, type, isOnline]);

  if (!stream) return <Absence bytes={{ type: "loading" }} />;
  if ("reason" in stream) return <Absence bytes={{ type: "unavailable", ...stream }} />;
  let offline = isKept ? "Kept for offline use." : "Being kept for offline use, while it is open…";
  if (size > MAX_OPENED_BYTES) {
    offline = `Files over ${formatSize(MAX_OPENED_BYTES)} are not kept for offline use.`;
  }
  return (
    <>
      <Media {...props} source={stream.url} />
      <p className="hint file-hint">{offline}</p>
    </>
  );
}

function Media({ kind: Tag, name, source }: PlayerProps & { source: Blob | string }): ReactNode {
  const isOnline = useAppState(({ status }) => status.isCaughtUp);
  const isCutOff = typeof source === "string" && !isOnline;
  // It is tried again whenever the connection comes or goes.
  const [failed, setFailed] = useState<{ isCutOff: boolean }>();
  if (failed && failed.isCutOff !== isCutOff) setFailed(undefined);
  const [type] = useState(() => mediaTypeOf(Tag, name));
  const load = useCallback(
    (media: HTMLMediaElement | null) => {
      if (!media) return undefined;
      const isUrl = typeof source === "string";
      const url = isUrl ? source : URL.createObjectURL(source.slice(0, source.size, type));
      media.src = url;
      return () => URL.revokeObjectURL(url);
    },
    [source, type],
  );
  if (failed?.isCutOff) return <Absence bytes={{ type: "unavailable", reason: NEEDS_RELAY }} />;
  if (failed) return <NoPreview>This browser cannot play this file.</NoPreview>;
  return (
    <div className="preview stage">
      <Tag
        ref={load}
        controls
        preload="metadata"
        aria-label={name}
        onError={() => setFailed({ isCutOff })}
      />
    </div>
  );
}
