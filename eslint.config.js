import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";

const TESTS = ["**/*.test.ts", "e2e/**"];

/** Keeps the source in `folder` from importing what matches any of the `[regex, message]` pairs. */
function forbid(folder, ...rules) {
  const patterns = rules.map(([regex, message]) => ({ regex, message }));
  return {
    files: [`${folder}/**`],
    ignores: [...TESTS, "**/testing/**"],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
}

/** Each may import those before it. */
const LAYERS = [
  "crdt",
  "protocol",
  "workspace",
  "sync",
  "client",
  "store",
  "ui",
  "playground",
  "server",
  "cli",
];

const layers = (...names) => [
  `^[./]+/(src/)?(${names.join("|")})/`,
  "Imports point one way: ui → store → client → workspace, sync → protocol → crdt.",
];
const above = (layer) => layers(...LAYERS.slice(LAYERS.indexOf(layer) + 1));
const engineInternals = [
  "/crdt/(?!index|batches)",
  "Use the engine through its public entry points.",
];
const nodeOnly = ["^node:", "This code also runs in browsers."];

export default defineConfig(
  { ignores: ["dist", "build", "test-results"] },
  js.configs.recommended,
  ts.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      // These two forbid `() => act()` and `return act()` where `act` returns nothing.
      "@typescript-eslint/no-confusing-void-expression": "off",
      "@typescript-eslint/no-meaningless-void-operator": "off",
    },
  },
  // The engine packs its enums into the bits of bytes and table cells.
  { files: ["src/crdt/**"], rules: { "@typescript-eslint/no-unsafe-enum-assignment": "off" } },
  { files: ["src/{ui,react}/**", "src/**/*.tsx"], extends: [reactHooks.configs.flat.recommended] },

  forbid("src/crdt", above("crdt"), [
    "^[^.]",
    "The engine has no dependencies, I/O, DOM or clock.",
  ]),
  forbid("src/protocol", above("protocol"), engineInternals, nodeOnly),
  forbid("src/workspace", above("workspace"), layers("sync"), engineInternals, nodeOnly),
  forbid("src/sync", above("sync"), layers("workspace"), engineInternals, nodeOnly),
  forbid("src/client", above("client"), engineInternals, nodeOnly),
  // What `regraft/node` exports.
  { files: ["src/sync/storage/folder.ts"], rules: { "no-restricted-imports": "off" } },
  forbid("src/store", above("store"), engineInternals, nodeOnly),
  forbid("src/ui", above("ui"), layers("crdt", "sync"), nodeOnly),
  forbid("src/playground", above("playground"), engineInternals, nodeOnly),
  forbid("cli", layers("store", "ui", "playground"), engineInternals),
  {
    ...forbid("server", layers("workspace", "sync", "client", "store", "ui", "playground", "cli"), [
      "/crdt/(?!batches)",
      "The relay handles batches, and never builds a document.",
    ]),
    ignores: [...TESTS, "**/testing/**", "server/cli.ts"],
  },

  {
    // Tests, scripts and examples need no annotations, and are outside the compiler's project.
    files: [...TESTS, "**/*.js", "examples/**/*.{ts,tsx}"],
    extends: [ts.configs.disableTypeChecked],
    rules: { "@typescript-eslint/explicit-function-return-type": "off" },
  },
  {
    files: ["scripts/**"],
    languageOptions: {
      globals: Object.fromEntries(
        ["process", "console", "URL", "Buffer", "fetch"].map((name) => [name, "readonly"]),
      ),
    },
  },
);
