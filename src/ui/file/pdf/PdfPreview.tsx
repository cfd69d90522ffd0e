import { useVirtualizer } from "@tanstack/react-virtual";
import { ZoomIn, ZoomOut } from "lucide-react";
import { type ReactNode, useCallback, useEffect, useState } from "react";
import { flushSync } from "react-dom";
import { explain } from "../../../store/shell/feedback.js";
import { IconButton } from "../../common/Button.js";
import { NoPreview, OPENING } from "../Absence.js";
import { InToolbar } from "../Toolbar.js";
import { openPdf, type Pdf } from "./open-pdf.js";
import { PdfPage } from "./PdfPage.js";
import "./pdf.css";

const GAP = 12;
/** A page that fits the pane is no wider than this. */
const MAX_FITTED_WIDTH = 900;
const ZOOMS = [0.5, 0.75, 1, 1.5, 2, 3];

export function PdfPreview({ blob, name }: { blob: Blob; name: string }): ReactNode {
  const [opened, setOpened] = useState<Pdf | string>();
  useEffect(() => {
    const controller = new AbortController();
    void openPdf(blob, controller.signal)
      .catch(explain)
      .then((result) => controller.signal.aborted || setOpened(result));
    return () => controller.abort();
  }, [blob]);

  if (!opened) return OPENING;
  return typeof opened === "string" ? (
    <NoPreview>{opened}</NoPreview>
  ) : (
    <Pages pdf={opened} name={name} />
  );
}

/** Only the pages in view are drawn. */
function Pages({ pdf, name }: { pdf: Pdf; name: string }): ReactNode {
  const [scroller, setScroller] = useState<HTMLElement | null>(null);
  const [room, setRoom] = useState(0);
  const [zoom, setZoom] = useState(ZOOMS.indexOf(1));
  const width = Math.floor(Math.min(room, MAX_FITTED_WIDTH) * ZOOMS[zoom]);
  const count = pdf.document.numPages;

  useEffect(() => {
    if (!scroller) return undefined;
    const observer = new ResizeObserver(() => setRoom(scroller.clientWidth - 2 * GAP));
    observer.observe(scroller);
    return () => observer.disconnect();
  }, [scroller]);

  // eslint-disable-next-line react-hooks/incompatible-library -- nothing from it is memoized
  const pages = useVirtualizer({
    count: width > 0 ? count : 0,
    getScrollElement: () => scroller,
    // Pages are measured in whole pixels, and correcting an estimate would stop a smooth scroll.
    estimateSize: () => Math.round(width / pdf.shape),
    getItemKey: useCallback((index: number) => `${width} ${index}`, [width]),
    gap: GAP,
    paddingStart: GAP,
    paddingEnd: GAP,
  });
  const middle = (pages.scrollOffset ?? 0) + (pages.scrollRect?.height ?? 0) / 3;
  const current = pages.getVirtualItems().findLast(({ start }) => start <= middle)?.index ?? 0;

  const zoomBy = (step: number): void => {
    const top = ((scroller?.scrollTop ?? 0) * ZOOMS[zoom + step]) / ZOOMS[zoom];
    flushSync(() => setZoom(zoom + step));
    scroller?.scrollTo({ top, left: (scroller.scrollWidth - scroller.clientWidth) / 2 });
  };

  return (
    <>
      <InToolbar>
        <span className="detail">
          Page {current + 1} of {count}
        </span>
        <IconButton
          label="Zoom out"
          icon={ZoomOut}
          disabled={zoom === 0}
          onClick={() => zoomBy(-1)}
        />
        <IconButton
          label="Zoom in"
          icon={ZoomIn}
          disabled={zoom === ZOOMS.length - 1}
          onClick={() => zoomBy(1)}
        />
      </InToolbar>
      <div ref={setScroller} className="preview pdf" role="document" aria-label={name} tabIndex={0}>
        <div style={{ width, height: pages.getTotalSize() }}>
          {pages.getVirtualItems().map(({ key, index, start }) => (
            <div key={key} ref={pages.measureElement} data-index={index} style={{ top: start }}>
              <PdfPage pdf={pdf} number={index + 1} width={width} />
            </div>
          ))}
        </div>
      </div>
    </>
  );
}
