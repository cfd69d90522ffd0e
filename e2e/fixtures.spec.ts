import { cpSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "./support/test.js";

const fixture = (name) => JSON.parse(readFileSync(`fixtures/${name}`, "utf8"));
const { links } = fixture("workspace.json");
const ROWS = ["A", "  packed.txt", "  B", "    single.txt", "  unsent.txt", "List by b", "Values"];

/** Runs in the page. It leaves the browser as an earlier version of the app left it. */
async function restore({ name = "regraft", version, stores, localStorage: entries }) {
  Object.assign(localStorage, entries);
  const request = indexedDB.open(name, version);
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

const CASES = [
  { files: ["indexeddb-1.json"], rows: ROWS },
  { files: ["indexeddb-pieces-1.json"], rows: ROWS },
  {
    files: ["indexeddb-1.json", "indexeddb-second-1.json"],
    rows: ROWS.with(5, "List typed in by b").with(6, "Later values"),
  },
];

for (const { files, rows } of CASES) {
  test(`${files.at(-1)} opens whole by itself, and sends what was never sent`, async ({
    arrive,
    relay,
  }) => {
    const person = await arrive("/healthz");
    for (const file of files) await person.page.evaluate(restore, fixture(file));
    // This relay has never heard of the workspace, so all that shows comes from the browser.
    await person.visit("/");
    await person.sees(rows);
    await person.row("packed.txt").click();
    await expect(person.page.getByText("Sent in a pack.")).toBeVisible();

    await relay.kill();
    rmSync(relay.data, { recursive: true });
    cpSync("fixtures/sqlite-2", relay.data, { recursive: true });
    await relay.start();
    await person.page.reload();
    await person.saved();

    const viewer = await arrive(links.view);
    await viewer.sees(rows);
    await viewer.row("unsent.txt").click();
    await expect(viewer.page.getByText("Never sent.")).toBeVisible();
  });
}
