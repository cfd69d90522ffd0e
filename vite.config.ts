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
      const relay = new Relay({ store: await SqliteStore.open("regraft-data") });
      middlewares.use((request, response, next) =>
        request.url?.startsWith("/api/") ? relay.handleRequest(request, response) : next(),
      );
      httpServer?.on("upgrade", relay.handleUpgrade.bind(relay));
      httpServer?.on("close", () => void relay.close());
    },
  };
}

export default defineConfig({
  plugins: [
    react(),
    relay(),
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
        navigateFallbackAllowlist: [/^\/(w\/.*)?$/],
        // So that the very first visit can already be reopened offline.
        clientsClaim: true,
      },
    }),
  ],
  server: { watch: { ignored: ["**/regraft-data/**"] } },
  // 600 kB is about 200 kB gzipped, which is what the first load may take.
  build: { outDir: "dist/app", chunkSizeWarningLimit: 600 },
});
