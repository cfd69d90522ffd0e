import { readFileSync } from "node:fs";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { pdfOf, wavOf } from "./support/samples.js";
import { expect, test } from "./support/test.js";

const SCRIPT = "<script>top.hasRun = true</script>";
const ELSEWHERE = "http://regraft.test/tracker.png";
const FILES = {
  "icon.png": readFileSync("public/icon-192.png"),
  "drawing.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40">${SCRIPT}<image href="${ELSEWHERE}"/></svg>`,
  "page.html": SCRIPT,
  "notes.md": [
    "# Plan",
    "- [x] **done** &amp; dusted",
    `![ours](icon.png) ![theirs](${ELSEWHERE}) [bad](javascript:alert(1)) [next](./wide.txt)`,
    SCRIPT,
  ].join("\n\n"),
  "wide.txt": Buffer.from("\ufeffcafé\r\n", "utf16le"),
  "report.pdf": pdfOf(Array.from({ length: 40 }, (_, at) => `Sheet number ${at + 1}`)),
  "broken.pdf": "not one",
  "talk.wav": wavOf(120),
  "data.bin": Buffer.of(0, 0, 1, 2, 0, 0),
  "unopened.txt": "never seen",
};

test("each kind of file is shown, runs nothing, and opens offline once it has been opened", async ({
  first,
  second,
  disk,
}) => {
  const { page } = second;
  const pane = page.getByRole("main");
  const strays = [];
  page.context().on("request", (request) => request.url() === ELSEWHERE && strays.push(request));
  page.on("dialog", (dialog) => strays.push(dialog));
  const open = (name) => second.row(name).click();
  const isDrawn = (name, width) =>
    expect(pane.getByRole("img", { name })).toHaveJSProperty("naturalWidth", width);
  const isAccessible = async () =>
    expect((await new AxeBuilder({ page }).include("main").analyze()).violations).toEqual([]);
  const seekTo = (time) =>
    pane.locator("audio").evaluate(async (audio, time) => {
      const next = (event) => new Promise((resolve) => audio.addEventListener(event, resolve));
      if (audio.readyState === 0) await next("loadedmetadata");
      audio.currentTime = time;
      await next("seeked");
      return `${audio.currentTime} from ${new URL(audio.src).protocol}`;
    }, time);

  const root = disk(FILES);
  await first.dropFromDesktop(Object.keys(FILES).map((name) => join(root, name)));
  await expect(first.row("wide.txt")).toBeVisible();
  await first.saved();
  await page.waitForFunction(() => navigator.serviceWorker.controller);

  await expect(pane.locator(".thumbnail")).toHaveCount(1);
  await open("talk.wav");
  expect(await seekTo(100)).toBe("100 from http:");
  await expect(pane).toContainText("Kept for offline use");
  await open("icon.png");
  await isDrawn("icon.png", 192);
  await open("drawing.svg");
  await isDrawn("drawing.svg", 40);
  await open("page.html");
  await expect(pane.getByText(SCRIPT)).toBeVisible();
  await isAccessible();
  await open("data.bin");
  await expect(pane).toContainText(/BIN file · 6 bytes.*No preview/);
  await open("broken.pdf");
  await expect(pane).toContainText("This PDF cannot be read.");

  await open("notes.md");
  await expect(pane.getByRole("heading", { name: "Plan" })).toBeVisible();
  await expect(pane.getByRole("listitem")).toHaveText("done & dusted");
  await expect(pane.getByText(SCRIPT)).toBeVisible();
  await expect(pane.getByRole("article").getByRole("link")).toHaveText(["next"]);
  await isDrawn("ours", 192);
  await isAccessible();
  await pane.getByRole("link", { name: "next" }).click();
  await expect(pane).toContainText(/UTF-16LE, CRLF.*café/);

  await open("report.pdf");
  await expect(pane.getByText("Sheet number 1", { exact: true })).toBeVisible();
  await isAccessible();
  await pane.getByRole("document", { name: "report.pdf" }).press("End");
  await expect(pane.getByText("Sheet number 40")).toBeAttached();
  expect(await pane.locator("canvas").count()).toBeLessThan(6);
  expect([strays, await page.evaluate(() => "hasRun" in window)]).toEqual([[], false]);
  const policy = (await page.request.get(page.url())).headers()["content-security-policy"];
  expect(policy).toMatch(/^default-src 'self';/);
  expect(policy).not.toContain("unsafe");

  await second.disconnect();
  await page.reload();
  await open("talk.wav");
  expect(await seekTo(50)).toBe("50 from blob:");
  await open("report.pdf");
  await expect(pane.getByText("Sheet number 1", { exact: true })).toBeVisible();
  await open("notes.md");
  await isDrawn("ours", 192);
  await open("unopened.txt");
  await expect(pane).toContainText("has not been opened on this device before");
  await second.reconnect();
  await expect(pane).toContainText("never seen");
});
