import { cpSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "./support/test.js";

const stored = JSON.parse(readFileSync("fixtures/indexeddb-1.json", "utf8"));
const { links } = JSON.parse(readFileSync("fixtures/workspace.json", "utf8"));
const ROWS = ["A", "  packed.txt", "  B", "    single.txt", "  unsent.txt", "List by b", "Values"];

/** Runs in the page. It leaves the browser as an earlier version of the app left it. */
async function restore({ version, stores, localStorage: entries }) {
  Object.assign(localStorage, entries);
  const request = indexedDB.open("regraft", version);
  request.onupgradeneeded = () => {
    for (const [name, records] of Object.entries(stores)) {
      const store = request.result.createObjectStore(name);
      for (const { key, value, blob, base64 } of records) {
        const bytes = base64 && Uint8Array.from(atob(base64), (unit) => unit.charCodeAt(0));
        store.put(value ?? bytes ?? new Blob([blob]), key);
      }
    }
  };
  await new Promise((resolve) => (request.onsuccess = resolve));
  request.result.close();
}

test("indexeddb-1.json opens whole by itself, and sends what was never sent", async ({
  arrive,
  relay,
}) => {
  const person = await arrive("/healthz");
  await person.page.evaluate(restore, stored);
  // This relay has never heard of the workspace, so all that shows comes from the browser.
  await person.visit("/");
  await person.sees(ROWS);
  await person.row("packed.txt").click();
  await expect(person.page.getByText("Sent in a pack.")).toBeVisible();

  await relay.kill();
  rmSync(relay.data, { recursive: true });
  cpSync("fixtures/sqlite-2", relay.data, { recursive: true });
  await relay.start();
  await person.page.reload();
  await person.saved();

  const viewer = await arrive(links.view);
  await viewer.sees(ROWS);
  await viewer.row("unsent.txt").click();
  await expect(viewer.page.getByText("Never sent.")).toBeVisible();
});
