import { type ReactNode, useEffect, useRef, useState } from "react";
import type { Pdf } from "./open-pdf.js";

/** Phones refuse a canvas with more. */
const MAX_PIXELS = 2 ** 24;

interface PdfPageProps {
  readonly pdf: Pdf;
  readonly number: number;
  readonly width: number;
}

/** A picture of the page, under unseen text that can be selected and read aloud. */
export function PdfPage({ pdf, number, width }: PdfPageProps): ReactNode {
  const sheet = useRef<HTMLDivElement>(null);
  const [shape, setShape] = useState(pdf.shape);
  const [hasFailed, setHasFailed] = useState(false);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const [canvas, container] = [document.createElement("canvas"), document.createElement("div")];
    sheet.current?.replaceChildren(canvas, container);

    const draw = async (): Promise<void> => {
      const page = await pdf.document.getPage(number);
      signal.throwIfAborted();
      const viewport = page.getViewport({ scale: width / page.getViewport({ scale: 1 }).width });
      setShape(width / viewport.height);
      const density = Math.min(devicePixelRatio, Math.sqrt(MAX_PIXELS / width / viewport.height));
      canvas.width = width * density;
      canvas.height = viewport.height * density;
      container.style.setProperty("--total-scale-factor", String(viewport.scale * page.userUnit));

      const picture = page.render({ canvas, viewport, transform: [density, 0, 0, density, 0, 0] });
      const textContentSource = page.streamTextContent();
      const text = new pdf.TextLayer({ textContentSource, container, viewport });
      signal.addEventListener("abort", () => {
        picture.cancel();
        text.cancel();
        page.cleanup();
      });
      await Promise.all([picture.promise, text.render()]);
    };
    draw().catch(() => signal.aborted || setHasFailed(true));
    return () => controller.abort();
  }, [pdf, number, width]);

  return (
    <div
      className="pdf-page"
      role="group"
      aria-label={`Page ${number}`}
      style={{ height: width / shape }}
    >
      <div ref={sheet} />
      {hasFailed && <p className="note">Some of this page cannot be shown.</p>}
    </div>
  );
}
