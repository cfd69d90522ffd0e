/** Mirrors that keep running, as processes of the built command line. */
import * as fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { mirroredTwice, syncAll } from "./testing/real-folder.js";

test("it follows both sides, shows as a device, works offline, and stops cleanly", async () => {
  const { a, page, relay } = await mirroredTwice({ "d/f": "f", "e/": "" });
  const mirror = await a.start("--name", "Laptop");
  const peers = () => [...page.session.presence.peers.values()].map((it) => JSON.parse(it));
  await expect.poll(peers).toMatchObject([{ name: "Laptop", device: true }]);
  expect(await a.sync()).toEqual([expect.stringContaining("Another mirror is running")]);

  const { id } = page.find("/d/f");
  page.move("/d", "/e");
  await expect.poll(() => a.read()).toEqual({ "e/d/f": "f" });
  // The folder's watch has to have followed it.
  a.move("e/d/f", "e/d/g");
  await expect.poll(() => page.find("/e/d/g")?.id).toBe(id);

  await relay.stop();
  await expect.poll(() => mirror.stderr).toContain("Changes are kept here until it is back.");
  a.move("e", "renamed").write({ "renamed/new/h": "h" });
  const held = "Will move “e/” to “renamed/” in the workspace once the relay is back.";
  await expect.poll(() => mirror.stdout).toContain(held);
  await expect
    .poll(() => a.sync({ status: true }))
    .toEqual(expect.arrayContaining([expect.stringContaining("It is running."), held]));
  await relay.start();
  await expect.poll(() => page.find("/renamed/new/h")?.size).toBe(1);

  // Nobody reads what it says any more, as after `| head`.
  mirror.child.stdout.destroy();
  a.write({ last: "last" });
  await expect.poll(() => page.find("/last")?.size).toBe(4);
  expect(await mirror.stop("SIGTERM")).toBe(0);
});

test("a file that is being written is sent once it is still", async () => {
  const { a, page } = await mirroredTwice();
  const mirror = await a.start();
  const sizes = new Set();
  page.subscribe(() => sizes.add(page.find("/log")?.size));
  // A pause of this test that looks like stillness to the mirror may send one more version.
  let pauses = 0;
  for (let line = 0, last = Date.now(); line < 40; line++, await setTimeout(20)) {
    fs.appendFileSync(a.at("log"), "x");
    if (Date.now() - last > 250) pauses++;
    last = Date.now();
  }
  await expect.poll(() => sizes.has(40)).toBe(true);
  expect(sizes.size).toBeLessThanOrEqual(1 + pauses);
  expect(mirror.stderr).toBe("");
});

test("a burst of more events than the system keeps all arrives", async () => {
  const { a, page } = await mirroredTwice({ "d/": "" });
  const mirror = await a.start();
  mirror.child.kill("SIGSTOP");
  // Linux keeps 16,384 events, and each file makes two or more.
  for (let at = 0; at < 9000; at++) fs.writeFileSync(a.at(`d/${at}`), "same");
  mirror.child.kill("SIGCONT");
  await expect.poll(() => page.list("/d").length, { interval: 200, timeout: 90_000 }).toBe(9000);
});

test("it stops, and deletes nothing, when its folder is replaced by an empty one", async () => {
  const { a, b } = await mirroredTwice({ "d/f": "f" });
  const mirror = await a.start();
  fs.renameSync(a.path, `${a.path}-away`);
  fs.mkdirSync(a.path);
  expect(await mirror.exited).toBe(1);
  expect(mirror.stderr).toContain("has been moved, replaced or unplugged");
  await syncAll(b);
  expect([a.read(), b.read()]).toEqual([{}, { "d/f": "f" }]);
});
