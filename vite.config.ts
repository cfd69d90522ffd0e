import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import react from "@vitejs/plugin-react";
import { defineConfig, type Plugin } from "vite";
import { VitePWA } from "vite-plugin-pwa";

/** Runs the relay inside the development server. Vite restarts both when the relay's code changes. */
function relay(): Plugin {
  return {
    name: "regraft-relay",
    async configureServer({ middlewares, httpServer }) {
      const { Relay } = await import("./server/relay.js");
      const { SqliteStore } = await import("./server/storage/sqlite.js");
      const relay = new Relay({
        store: await SqliteStore.open(process.env.REGRAFT_DATA ?? "regraft-data"),
      });
      middlewares.use((request, response, next) =>
        request.url?.startsWith("/api/") ? relay.handleRequest(request, response) : next(),
      );
      httpServer?.on("upgrade", relay.handleUpgrade.bind(relay));
      httpServer?.on("close", () => void relay.close());
    },
  };
}

/** Ships what pdf.js fetches as it needs it: fonts, character maps and an image decoder. */
function pdfData(): Plugin {
  const root = "node_modules/pdfjs-dist";
  // Every package's manifest has a version.
  const { version } = JSON.parse(readFileSync(`${root}/package.json`, "utf8")) as {
    version: string;
  };
  const folder = `assets/pdfjs-${version}`;
  return {
    name: "regraft-pdf-data",
    config: (_, { command }) => ({
      define: { PDF_DATA_URL: JSON.stringify(`/${command === "serve" ? root : folder}/`) },
    }),
    generateBundle() {
      for (const part of ["cmaps", "standard_fonts", "wasm"]) {
        // The page's content security policy allows no WebAssembly.
        for (const name of readdirSync(`${root}/${part}`).filter((n) => !n.endsWith(".wasm"))) {
          const source = readFileSync(`${root}/${part}/${name}`);
          this.emitFile({ type: "asset", fileName: `${folder}/${part}/${name}`, source });
        }
      }
    },
  };
}

export default defineConfig({
  plugins: [
    react(),
    relay(),
    pdfData(),
    VitePWA({
      registerType: "prompt",
      injectRegister: false,
      manifest: {
        name: "Regraft",
        short_name: "Regraft",
        description: "A shared file tree and to-do lists.",
        theme_color: "#1f7a4d",
        icons: [192, 512].map((size) => ({
          src: `/icon-${size}.png`,
          sizes: `${size}x${size}`,
          type: "image/png",
        })),
      },
      workbox: {
        globPatterns: ["**/*.{js,css,html,svg}"],
        // pdf.js is several times the size of the app, so it is kept from its first use.
        globIgnores: ["assets/pdfjs-*/**"],
        runtimeCaching: [
          { urlPattern: /\/assets\/pdf[.j]/, handler: "CacheFirst", options: { cacheName: "pdf" } },
        ],
        navigateFallbackAllowlist: [/^\/(w\/.*)?$/, /^\/playground\/?(\?|$)/],
        // So that the very first visit can already be reopened offline.
        clientsClaim: true,
      },
    }),
  ],
  resolve: {
    alias: {
      // Its build for browsers needs a document, and Markdown is parsed in a worker.
      "decode-named-character-reference": fileURLToPath(
        new URL("node_modules/decode-named-character-reference/index.js", import.meta.url),
      ),
    },
  },
  server: { watch: { ignored: ["**/regraft-data/**"] } },
  // At 665 kB, the first load is about 230 kB gzipped with the parts that follow it, which is its limit.
  build: { outDir: "dist/app", chunkSizeWarningLimit: 665 },
});
