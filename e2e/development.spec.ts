import { ServerProcess } from "../server/testing/server-process.js";
import { expect, test } from "./support/test.js";

test("the development server runs the app and its relay", async ({ page, disk }) => {
  const vite = new URL("../node_modules/vite/bin/vite.js", import.meta.url);
  const env = { REGRAFT_DATA: disk({}), NO_COLOR: "1" };
  const server = await ServerProcess.start(vite, ["--host", "127.0.0.1", "--port", "0"], { env });
  try {
    await page.goto(server.url);
    await expect(page.getByRole("status", { name: "Sync" })).toHaveText("Saved");
    await page.getByRole("button", { name: "View and more" }).click();
    await page.getByRole("menuitem", { name: "New JSON item" }).click();
    await expect(page.getByRole("textbox", { name: "Name" })).toBeFocused();
  } finally {
    await server.stop();
  }
});
