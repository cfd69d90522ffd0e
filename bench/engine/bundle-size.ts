import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { readFileSync } from "node:fs";
import { build, type Plugin } from "vite";
import type { LibraryName } from "./libraries/index.js";

/** What a page would import to do these workloads, and the WebAssembly that this fetches. */
const ENTRIES: Record<LibraryName, { code: string; wasm?: string }> = {
  Regraft: { code: `export { Doc, ROOT } from ${JSON.stringify(resolve("src/crdt/index.ts"))};` },
  Loro: {
    code: `export { LoroDoc } from "loro-crdt/bundler";`,
    wasm: "loro-crdt/bundler/loro_wasm_bg.wasm",
  },
  Yjs: {
    code: `export { Doc, Map, Array, applyUpdate, encodeStateAsUpdate, encodeStateVector } from "yjs";`,
  },
  Automerge: {
    code: `export { from, load, save, change, getHeads, saveSince, loadIncremental, ImmutableString }
      from "@automerge/automerge";`,
    wasm: "@automerge/automerge/dist/automerge.wasm",
  },
  "json-joy": { code: `export { Model, Patch, s } from "json-joy/lib/json-crdt/index.js";` },
};

/** The bytes that a page downloads for a library: bundled, minified and gzipped. */
export async function bundleSize(library: LibraryName): Promise<number> {
  const { code, wasm } = ENTRIES[library];
  const entry = resolve("bench/bundle-entry.js");
  const inMemory: Plugin = {
    name: "entry",
    resolveId: (id) => (id === entry ? id : undefined),
    load: (id) => (id === entry ? code : undefined),
  };
  const result = await build({
    configFile: false,
    logLevel: "error",
    publicDir: false,
    plugins: [inMemory],
    build: {
      write: false,
      rolldownOptions: { input: entry, external: /\.wasm$/, preserveEntrySignatures: "strict" },
    },
  });
  if (!("output" in result)) throw new Error("Expected one bundle.");
  const files: (string | Uint8Array)[] = result.output.map((file) =>
    file.type === "chunk" ? file.code : file.source,
  );
  if (wasm) files.push(readFileSync(resolve("bench/node_modules", wasm)));
  return files.reduce((size, file) => size + gzipSync(file).length, 0);
}
