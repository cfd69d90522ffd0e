/// <reference types="vite/client" />
import { type ReactNode, StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { prepareForArchives } from "./store/files/archives.js";
import { Shell } from "./store/shell/shell.js";
import { ErrorBoundary } from "./ui/common/ErrorBoundary.js";
import { prefetchCode, onDemand } from "./ui/common/on-demand.js";
import { Page } from "./ui/shell/Page.js";
import { tolerateTranslation } from "./ui/shell/translated-page.js";
import "./ui/tokens.css";
import "./ui/common/common.css";
import "./ui/shell/shell.css";
import "./ui/tree/tree.css";
import "./ui/editor/editor.css";
import "./ui/pane/pane.css";
import "./ui/people/people.css";

/** Long enough for the first rows to have been drawn. */
const IDLE_MS = 1000;

function openWorkspace(): ReactNode {
  const shell = new Shell();
  void shell.followAddress();
  // This also fires for a link that differs from the address only in its key.
  addEventListener("popstate", () => void shell.followAddress());
  addEventListener("beforeunload", (event) => {
    if (shell.hasUnsafeWork) event.preventDefault();
  });
  return <Page shell={shell} />;
}

function openPlayground(): ReactNode {
  // Made only here, so that no other page fetches its code ahead.
  const Playground = onDemand(
    async () => (await import("./playground/ui/Playground.js")).Playground,
  );
  return <Playground />;
}

for (const type of ["pointerdown", "keydown"]) addEventListener(type, prefetchCode, { once: true });
// A page without a service worker has no other way to have that code when the relay is gone.
if (!("serviceWorker" in navigator)) {
  for (const fetchCode of [prefetchCode, prepareForArchives]) setTimeout(fetchCode, IDLE_MS);
}

const root = document.body.appendChild(document.createElement("div"));
root.className = "page";
tolerateTranslation(root);
const isPlayground = /^\/playground\/?$/.test(location.pathname);
createRoot(root).render(
  <StrictMode>
    <ErrorBoundary part="The page">
      {isPlayground ? openPlayground() : openWorkspace()}
    </ErrorBoundary>
  </StrictMode>,
);
