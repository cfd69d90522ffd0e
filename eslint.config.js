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

const layers = (...names) => [
  `/(${names.join("|")})/`,
  "Imports point one way: ui → store → workspace, sync → crdt.",
];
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
  { files: ["src/ui/**"], extends: [reactHooks.configs.flat.recommended] },

  forbid("src/crdt", layers("workspace", "sync", "store", "ui", "server"), [
    "^[^.]",
    "The engine has no dependencies, I/O, DOM or clock.",
  ]),
  forbid("src/workspace", layers("sync", "store", "ui", "server"), engineInternals, nodeOnly),
  forbid("src/sync", layers("workspace", "store", "ui", "server"), engineInternals, nodeOnly),
  forbid("src/store", layers("ui", "server"), engineInternals, nodeOnly),
  forbid("src/ui", layers("crdt", "sync", "server"), nodeOnly),
  forbid("server", layers("store", "ui"), [
    "/crdt/(?!batches)",
    "The relay handles batches, and never builds a document.",
  ]),

  {
    // Tests and scripts need no annotations, and are outside the compiler's project.
    files: [...TESTS, "**/*.js"],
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
