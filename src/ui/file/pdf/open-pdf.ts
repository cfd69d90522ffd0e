/// <reference types="vite/client" />
import type * as PdfJs from "pdfjs-dist";
// The "legacy" build is the one for every browser but the very newest.
import libraryUrl from "pdfjs-dist/legacy/build/pdf.min.mjs?url";
import workerUrl from "pdfjs-dist/legacy/build/pdf.worker.min.mjs?url";
import { loadCode } from "../../../store/files/load-code.js";
import { CommandError } from "../../../workspace/command-error.js";

/** Set by the build. */
declare const PDF_DATA_URL: string;

export interface Pdf {
  readonly document: PdfJs.PDFDocumentProxy;
  readonly TextLayer: typeof PdfJs.TextLayer;
  /** Width over height, of the first page. */
  readonly shape: number;
}

/**
 * Opens a PDF until `signal` aborts, or throws a CommandError that says why not. Only its pages are
 * read: pdf.js runs a file's scripts, forms and links only through parts that are not loaded here.
 */
export async function openPdf(blob: Blob, signal: AbortSignal): Promise<Pdf> {
  // By URL, so that its name changes only with pdf.js and an offline copy outlasts our updates.
  // Its types are those of the usual build.
  const library = await loadCode(import(/* @vite-ignore */ libraryUrl) as Promise<typeof PdfJs>);
  library.GlobalWorkerOptions.workerSrc = workerUrl;
  try {
    const data = await blob.arrayBuffer();
    signal.throwIfAborted();
    const task = library.getDocument({
      data,
      cMapUrl: `${PDF_DATA_URL}cmaps/`,
      standardFontDataUrl: `${PDF_DATA_URL}standard_fonts/`,
      wasmUrl: `${PDF_DATA_URL}wasm/`,
      useWasm: false,
      isEvalSupported: false,
      verbosity: library.VerbosityLevel.ERRORS,
    });
    signal.addEventListener("abort", () => void task.destroy());
    const document = await task.promise;
    const { width, height } = (await document.getPage(1)).getViewport({ scale: 1 });
    return { document, TextLayer: library.TextLayer, shape: width / height };
  } catch (error) {
    const isLocked = error instanceof Error && error.name === "PasswordException";
    throw new CommandError(isLocked ? "This PDF needs a password." : "This PDF cannot be read.");
  }
}
