/** The released page, in a browser that also has today's. */
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { newList, newTask } from "../../src/workspace/commands.js";
import { Partner } from "../support/partner.js";
import { Person } from "../support/person.js";
import { expect, importOld, test } from "./release.js";

const UPGRADE = "cannot read this workspace's latest edits. Upgrade it.";

/** Runs in the page. */
async function countSplicedRecords() {
  if (!(await indexedDB.databases()).some(({ name }) => name === "regraft-2")) return 0;
  const result = (request) => new Promise((ok) => (request.onsuccess = () => ok(request.result)));
  const database = await result(indexedDB.open("regraft-2"));
  return result(database.transaction("batches").objectStore("batches").count());
}

test("an old tab stays open through an upgrade, saves its work, and is told", async ({
  browser,
  serve,
  join,
}) => {
  const { Person: OldPerson } = await importOld("e2e/support/person.ts");
  const relay = await serve("old");
  const network = await FaultyNetwork.to(relay.url);
  const faults = [];
  const openOld = async (context, link) => {
    const person = new OldPerson(await context.newPage(), network);
    await person.visit(link);
    return person;
  };
  const [context, stranger] = [await browser.newContext(), await browser.newContext()];
  for (const each of [context, stranger])
    each.on("weberror", (fault) => faults.push(fault.error()));

  const old = await openOld(context, "/");
  await old.saved();
  await old.hasWholeApp();
  const [address, link] = [old.page.url(), await old.link()];
  const { session, doc } = await join("new", link.replace(network.url, relay.url));
  const partner = await Partner.through(session);
  const [list] = partner.adds(newList("Trip", [newTask("trains")]));
  const [task] = partner.workspace.childrenOf(list);
  doc.change((tx) => tx.put("root", "liveText", true));
  await session.saved();
  await expect(old.row("Trip")).toBeVisible();

  // A second browser, which never takes the update.
  const cached = await openOld(stranger, link);
  await cached.saved();
  await cached.hasWholeApp();

  await serve("new", relay);
  const modern = new Person(await context.newPage(), network);
  await modern.visit(address);
  await modern.button("Reload").click();
  await expect(modern.button("Reload")).toBeHidden();
  await modern.row("Trip").click();
  await modern.disconnect();

  // With no relay, the two tabs meet until the new one splices. Then only the old one's work crosses.
  await modern.upload("before.txt", "1");
  await expect(old.row("before.txt")).toBeVisible();
  await modern.row("Trip").click();
  await modern.clickIn("trains");
  await modern.type(" for two");
  await modern.create("folder", "After");
  await old.create("folder", "By the old tab");
  await expect(modern.row("By the old tab")).toBeVisible();
  await expect(modern.sync).toContainText("kept on this device");
  await modern.page.close();
  await old.upload("old.txt", "from the old tab");
  await expect(old.sync).toContainText("files kept on this device");
  await expect(old.row("After")).toHaveCount(0);

  // Somebody else's splice reaches the relay first.
  await expect.poll(() => session.status.maySplice).toBe(true);
  doc.change((tx) => tx.splice(task, "name", 0, 0, "night "));
  await session.saved();
  network.heal();
  await expect(old.page.getByRole("alert")).toContainText(UPGRADE);
  await expect(old.sync).toHaveText("Refused · nothing waiting");
  const [hash] = doc.value(partner.id("old.txt"), "content").split(" ");
  expect(await (await session.files.read(hash)).text()).toBe("from the old tab");

  const again = new Person(await context.newPage(), network);
  await again.visit(address);
  await again.saved();
  await expect.poll(() => doc.value(task, "name")).toBe("night trains for two");
  for (const name of ["After", "By the old tab", "old.txt"])
    await expect(again.row(name)).toBeVisible();

  // In the second browser a hard reload has run the new page, which has stored the splices.
  const fresh = new Person(await stranger.newPage(), network);
  const devtools = await stranger.newCDPSession(fresh.page);
  await devtools.send("Network.enable");
  await devtools.send("Network.setBypassServiceWorker", { bypass: true });
  await fresh.visit(address);
  await expect.poll(() => fresh.page.evaluate(countSplicedRecords)).toBeGreaterThan(0);
  await fresh.page.goto("about:blank");
  await cached.page.reload();
  await expect(cached.row("Trip")).toBeVisible();
  await expect(cached.page.getByRole("alert")).toContainText(UPGRADE);

  // With nothing on the device, it is told at once.
  await cached.page.goto(`${network.url}/healthz`);
  await devtools.send("Storage.clearDataForOrigin", {
    origin: network.url,
    storageTypes: "indexeddb",
  });
  await cached.visit(address);
  await expect(cached.page.getByText("This workspace cannot be opened")).toBeVisible();
  await expect(cached.page.getByText(UPGRADE)).toBeVisible();

  // Behind an old relay, the new page writes the whole string.
  await again.row("Trip").click();
  await again.disconnect();
  await serve("old", relay);
  await again.reconnect();
  await again.clickIn("night trains for two");
  await again.type("!");
  await expect.poll(() => doc.value(task, "name")).toBe("night trains for two!");
  await again.saved();

  expect(faults).toEqual([]);
  await Promise.all([context.close(), stranger.close(), network.close()]);
});
