/** Starting a browser is slow, so each test tells a long story. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pdfOf } from "../support/samples.js";
import { expect, test } from "./test.js";
import { button, row, SYNC } from "./user.js";

const PANE = { role: "main" };

function canStoreBlobs() {
  return new Promise((resolve) => {
    const opening = indexedDB.open("probe");
    opening.onupgradeneeded = () =>
      opening.result.createObjectStore("blobs").put(new Blob(["x"]), 1);
    opening.onsuccess = () => resolve(true);
    opening.onerror = () => resolve(false);
  });
}

test("folders and tasks are made, dragged and reordered, and someone else sees it", async ({
  ann,
  bob,
}) => {
  await ann.create("list", "Trip");
  await ann.addTasks("Pack", "Book a café", "Leave");
  await ann.dragTask("Leave", "above", "Pack");
  await ann.sees(["Leave", "Pack", "Book a café"], "Tasks");
  await bob.click(row("Trip"));
  await bob.sees(["Leave", "Pack", "Book a café"], "Tasks");

  await bob.create("folder", "Plans");
  await bob.dragItem("Plans", "above", "Trip");
  await ann.sees(["Plans", "Trip"]);
  await bob.dragItem("Trip", "into", "Plans");
  await ann.click(row("Plans"));
  await ann.press("ArrowRight");
  await ann.sees(["Plans", "  Trip"]);

  await bob.press("ControlOrMeta+z");
  await ann.sees(["Plans", "Trip"]);
});

test("files are uploaded and previewed, and work outlives a reload with no network", async ({
  ann,
  bob,
  disk,
}, { project }) => {
  const files = {
    "icon.png": readFileSync("public/icon-192.png"),
    "notes.md": "# Plan\n\nMeet in 東京",
    "report.pdf": pdfOf(["The only sheet"]),
  };
  const folder = disk({ ...files, "later.txt": "added offline" });
  await ann.upload(button("Upload files"), ...Object.keys(files).map((name) => join(folder, name)));
  await bob.sees(Object.keys(files));
  await bob.click(row("icon.png"));
  const imageWidth = () => document.querySelector("main img")?.naturalWidth;
  await expect.poll(() => bob.driver.evaluate(imageWidth)).toBe(192);
  await bob.click(row("report.pdf"));
  await bob.expectText(PANE).toContain("The only sheet");
  await bob.click(row("notes.md"));
  await bob.expectText(PANE).toContain("Meet in 東京");

  await bob.disconnect();
  await bob.create("folder", "Offline");
  await bob.expectText(SYNC).toBe("Offline · 2 changes kept on this device");
  await bob.driver.reload();
  await bob.expectText(SYNC).toBe("Offline · 2 changes kept on this device");
  await bob.sees([...Object.keys(files), "Offline"]);

  await bob.upload(button("Upload files"), join(folder, "later.txt"));
  // A WebKit that is driven has a private window, whose IndexedDB refuses blobs.
  expect(await bob.driver.evaluate(canStoreBlobs)).toBe(project.name !== "webkit");
  await bob.expectText(SYNC).toBe("Offline · 3 changes and 1 file kept on this device");
  await bob.driver.reload();
  await bob.click(row("notes.md"));
  await bob.expectText(PANE).toContain("Meet in 東京");

  await bob.reconnect();
  await ann.find(row("Offline"));
  await ann.click(row("later.txt"));
  await ann.expectText(PANE).toContain("added offline");
});
