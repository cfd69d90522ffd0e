import { expect, test } from "@playwright/test";
import { build } from "vite";

test("useSnapshot renders only what changed, under StrictMode and after server rendering", async ({
  page,
}) => {
  const [{ output }] = await build({
    configFile: false,
    logLevel: "error",
    // StrictMode does its checks only in React's development build.
    define: { "process.env.NODE_ENV": '"development"' },
    build: {
      write: false,
      minify: false,
      lib: { entry: "e2e/support/react-in-page.ts", formats: ["iife"], name: "steps" },
    },
  });
  const complaints = [];
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  await page.addScriptTag({ content: output[0].code });

  expect(await page.evaluate("runSteps()")).toEqual({
    "server rendering": ["tea,milk", "list,tea,milk", 0],
    hydration: ["tea,milk", "list,tea,milk", 3],
    "an edit elsewhere": ["tea,milk", "", 3],
    "a splice": ["tea,oat milk", "list,oat milk", 3],
    "a remote move": ["oat milk,tea", "list", 3],
    "an insert": ["jam,oat milk,tea", "list,jam", 4],
    "a reset that loses it": ["oat milk,tea", "list", 3],
    "another document": ["bread", "list,bread", 0],
  });
  expect(complaints).toEqual([]);
});
