import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "./support/test.js";

/** Makes this browser's writes fail as on a full disk, for as long as `window.isFull` is set. */
function fillableStorage() {
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = function (...args) {
    if (window.isFull) throw new DOMException("Full", "QuotaExceededError");
    return put.apply(this, args);
  };
}

test("work done offline outlives its tab, and reaches the others later", async ({
  first,
  second,
}) => {
  await second.upload("opened.txt", "opened once");
  await second.upload("unopened.txt", "never opened");
  await second.saved();
  await first.row("opened.txt").click();
  await expect(first.page.getByText("opened once")).toBeVisible();
  await first.disconnect();

  await first.create("folder", "Offline");
  await first.upload("dropped.txt", "dropped offline");
  await expect(first.sync).toHaveText("Offline · 3 changes and 1 file kept on this device");
  await first.page.close();

  const again = await first.newTab("/");
  await expect(again.sync).toHaveText("Offline · 3 changes and 1 file kept on this device");
  await again.sees(["opened.txt", "unopened.txt", "Offline", "dropped.txt"]);
  for (const [name, text] of [
    ["dropped.txt", "dropped offline"],
    ["opened.txt", "opened once"],
    ["unopened.txt", "has not been opened on this device before"],
  ]) {
    await again.row(name).click();
    await expect(again.page.getByText(text)).toBeVisible();
  }

  await again.reconnect();
  await expect(again.page.getByText("never opened")).toBeVisible();
  await second.row("dropped.txt").click();
  await expect(second.page.getByText("dropped offline")).toBeVisible();
});

test("tabs sync with no relay, and one sends what a closed one left", async ({ first, second }) => {
  const tab = await first.newTab();
  await tab.saved();
  await first.disconnect();
  await first.create("folder", "From one");
  await tab.sees(["From one"]);
  await tab.upload("from two.txt", "left behind");
  await first.sees(["From one", "from two.txt"]);
  await expect(first.sync).toHaveText("Offline · 3 changes and 1 file kept on this device");
  await tab.page.close();

  await first.reconnect();
  await second.sees(["From one", "from two.txt"]);
  await second.row("from two.txt").click();
  await expect(second.page.getByText("left behind")).toBeVisible();
});

test("a duplicated tab writes as someone new, so both tabs' edits survive", async ({
  first,
  second,
}) => {
  // A window that a page opens gets a copy of its session storage, as a duplicated tab does.
  const opening = first.page.waitForEvent("popup");
  await first.page.evaluate(() => void window.open(location.href));
  const twin = new first.constructor(await opening, first.network);
  await twin.saved();
  await first.disconnect();
  await Promise.all([first.upload("one.txt", "1"), twin.upload("two.txt", "2")]);
  await first.reconnect();
  await expect.poll(async () => (await second.rows()).sort()).toEqual(["one.txt", "two.txt"]);
});

test("an offline copy whose install is cut short is installed once the network is back", async ({
  arrive,
}) => {
  const holdInstall = () => {
    // The blank page that a tab starts on has no service workers.
    if (!isSecureContext) return;
    const { register } = ServiceWorkerContainer.prototype;
    const { promise, resolve } = Promise.withResolvers();
    window.letInstall = resolve;
    ServiceWorkerContainer.prototype.register = async function (...args) {
      await promise;
      return register.apply(this, args).finally(() => (window.hasTried = true));
    };
  };
  const person = await arrive("/", { prepare: holdInstall });
  await person.saved();
  person.network.cut();
  await person.page.evaluate(() => window.letInstall());
  await person.page.waitForFunction(() => window.hasTried);
  await person.reconnect();

  await person.disconnect();
  await expect(person.page.getByText("A new version")).toHaveCount(0);
  await person.page.reload();
  await expect(person.sync).toContainText("Offline");
});

test("a new version of the app is taken without losing unsent work", async ({
  first,
  second,
  relay,
  disk,
}) => {
  await first.hasWholeApp();
  const manifest = await (await first.page.request.get(`${relay.url}/manifest.webmanifest`)).json();
  expect(manifest).toMatchObject({ display: "standalone", start_url: "/" });
  for (const { src } of manifest.icons)
    await expect(await first.page.request.get(relay.url + src)).toBeOK();

  const release = disk({ "package.json": readFileSync("package.json") });
  cpSync("dist", join(release, "dist"), { recursive: true });
  symlinkSync(resolve("node_modules"), join(release, "node_modules"), "junction");
  appendFileSync(join(release, "dist/app/index.html"), '<meta name="release" content="2">');
  const worker = join(release, "dist/app/sw.js");
  writeFileSync(worker, readFileSync(worker, "utf8").replace(/(index\.html",revision:")/, "$1new"));
  await relay.restart([], join(release, "dist/server/cli.js"));
  await first.page.reload();
  await expect(first.page.getByText("A new version of Regraft is ready.")).toBeVisible();

  await first.disconnect();
  await first.create("folder", "Unsent");
  await first.button("Reload").click();
  await expect(first.page.locator('meta[name="release"]')).toHaveCount(1);
  await expect(first.sync).toHaveText("Offline · 2 changes kept on this device");
  await first.reconnect();
  await second.sees(["Unsent"]);
});

test("storage is compacted as edits pile up, and opens whole", async ({ first }) => {
  await first.create("list", "Long");
  await first.disconnect();
  await first.addTasks("tick me");
  for (let n = 0; n < 151; n++) {
    await first.row("tick me").press("Space");
    await expect(first.sync).toHaveText(`Offline · ${n + 2} changes kept on this device`);
  }
  const records = await first.page.evaluate(async () => {
    const result = (request) => new Promise((ok) => (request.onsuccess = () => ok(request.result)));
    const database = await result(indexedDB.open("regraft"));
    return result(database.transaction("batches").objectStore("batches").count());
  });
  expect(records).toBeLessThanOrEqual(64);
  await first.page.reload();
  await first.row("Long").click();
  await expect(first.row("tick me")).toBeChecked();
  await expect(first.sync).toHaveText("Offline · 152 changes kept on this device");
});

test("storage that is wiped under an open page is written again", async ({ first, second }) => {
  await first.create("folder", "Old");
  await first.disconnect();
  await first.upload("unsent.txt", "still here");
  await expect(first.sync).toContainText("kept on this device");
  const devtools = await first.page.context().newCDPSession(first.page);
  const wipe = { origin: first.network.url, storageTypes: "indexeddb" };
  await devtools.send("Storage.clearDataForOrigin", wipe);
  await first.create("folder", "New");
  await expect(first.sync).toHaveText("Offline · 3 changes and 1 file kept on this device");

  await first.page.close();
  first.network.heal();
  await (await first.newTab("/")).saved();
  await second.sees(["Old", "unsent.txt", "New"]);
  await second.row("unsent.txt").click();
  await expect(second.page.getByText("still here")).toBeVisible();
});

test("a browser that was wiped while closed catches up from the relay", async ({ first }) => {
  await first.create("folder", "Kept");
  await first.saved();
  await first.page.goto("about:blank");
  const devtools = await first.page.context().newCDPSession(first.page);
  const wipe = { origin: first.network.url, storageTypes: "indexeddb" };
  await devtools.send("Storage.clearDataForOrigin", wipe);
  await first.visit("/");
  await first.sees(["Kept"]);
});

test("with storage full and no relay, it says that work is not safe, until it is", async ({
  arrive,
}) => {
  const person = await arrive("/", { prepare: fillableStorage });
  await person.disconnect();
  await person.page.evaluate(() => (window.isFull = true));
  await person.create("folder", "At risk");
  await person.upload("risk.txt", "at risk");
  await expect(person.sync).toHaveText("Not safe · 3 changes and 1 file only in this tab");
  await expect(person.page.getByRole("alert")).toContainText("storage is full");

  await person.page.evaluate(() => (window.isFull = false));
  await expect(person.sync).toHaveText("Offline · 3 changes and 1 file kept on this device");
  await person.page.evaluate(() => (window.isFull = true));
  await person.create("folder", "Sent instead");
  await person.reconnect();
});

test("work that is left behind in another workspace is still sent", async ({ first, second }) => {
  await first.page.context().route("**/files/*", (route) => route.abort());
  await first.upload("slow.txt", "sent from the background");
  await first.chooseForWorkspace("New workspace");
  await expect(first.page.getByText("Drop a folder here")).toBeVisible();
  await first.page.context().unrouteAll();
  await second.row("slow.txt").click();
  await expect(second.page.getByText("sent from the background")).toBeVisible();
});

test("data from a newer version is refused, and left as it is", async ({ first }) => {
  const upgradeTo = (version) =>
    first.page.evaluate(async (version) => {
      const request = indexedDB.open("regraft", version);
      await new Promise((resolve) => (request.onsuccess = resolve));
      const count = request.result.transaction("batches").objectStore("batches").count();
      await new Promise((resolve) => (count.onsuccess = resolve));
      request.result.close();
      return [request.result.version, count.result];
    }, version);
  const stored = await upgradeTo(2);
  await first.page.reload();
  await expect(first.page.getByText("A newer version of Regraft has stored data")).toBeVisible();
  expect(await upgradeTo(undefined)).toEqual(stored);
});

test("a relay that is restored from a backup gets back its changes and files", async ({
  first,
  relay,
  arrive,
  disk,
}) => {
  const [link, backup] = [await first.link(), disk({})];
  await first.hasWholeApp();
  await relay.kill();
  cpSync(relay.data, backup, { recursive: true });
  await relay.start();
  await first.upload("newer.txt", "newer than the backup");
  await first.disconnect();

  await relay.kill();
  rmSync(relay.data, { recursive: true });
  cpSync(backup, relay.data, { recursive: true });
  await relay.start();
  const other = await arrive(link);
  await other.create("folder", "Meanwhile");
  await other.saved();

  await first.reconnect();
  await other.row("newer.txt").click();
  await expect(other.page.getByText("newer than the backup")).toBeVisible();
  await expect(first.row("Meanwhile")).toBeVisible();
  expect(readdirSync(join(relay.data, "files"))).toHaveLength(1);
});

test("it all works over plain http on a LAN", async ({ arrive }) => {
  const host = "regraft.test";
  const owner = await arrive("/", { host });
  const missing = await owner.page.evaluate(() =>
    [
      crypto.subtle,
      crypto.randomUUID,
      navigator.locks,
      navigator.clipboard,
      navigator.serviceWorker,
    ].every((api) => !api),
  );
  expect(missing).toBe(true);
  await owner.upload("plain.txt", "over http");
  await owner.button("Share").click();
  await owner.button("Copy").first().click();
  await expect(owner.button("Copied")).toBeVisible();
  await expect(owner.page.getByText("only on this machine")).toHaveCount(0);
  await owner.button("Close").click();

  const other = await arrive(await owner.link(), { host });
  const download = await other.downloaded(() => other.choose("plain.txt", "Download"));
  expect(download.bytes.toString()).toBe("over http");

  const tab = await other.newTab();
  await tab.saved();
  await other.disconnect();
  await other.create("folder", "Apart");
  await other.drag("plain.txt", "into", "Apart");
  await tab.sees(["Apart", "  plain.txt"]);
  await expect(other.sync).toContainText("kept on this device");
  const archive = await other.downloaded(() => other.chooseForWorkspace("Download an archive"));
  expect(archive.bytes.includes("over http")).toBe(true);
  await other.reconnect();
  await owner.sees(["Apart", "  plain.txt"]);
});
