/** The released library and command line, against today's relay. */
import { existsSync, readFileSync } from "node:fs";
import { join as joinPath } from "node:path";
import { newList, newTask } from "../../src/workspace/commands.js";
import { createWorkspace, hashBlob } from "../../src/client/index.js";
import { expect, put, regraft, shows, test, type } from "./release.js";

const UPGRADE = /cannot read this workspace's latest edits\. Upgrade it/;

test("the old command line works in a new page's workspace until somebody splices", async ({
  first,
  program,
  partner,
  relay,
  disk,
}) => {
  const link = (await first.link()).replace(first.network.url, relay.url);
  const folder = disk({ "in/old.txt": "from the old one" });
  const at = (path) => joinPath(folder, path);
  expect(program.doc.value("root", "liveText")).toBe(true);
  partner.adds(newList("Trip", [{ ...newTask("trains"), due: "2027-01-04", assignee: "Kim" }]));
  await program.saved();

  expect(await regraft("old", "import", at("in"), link)).toMatchObject({ status: 0 });
  expect(await regraft("old", "export", link, at("out"))).toMatchObject({ status: 0 });
  expect(readFileSync(at("out/Trip.md"), "utf8")).toContain("- [ ] trains");
  await expect(first.row("old.txt")).toBeVisible();
  const task = partner.id("trains");
  expect(program.doc.toJSON(task)).toMatchObject({ due: "2027-01-04", assignee: "Kim" });
  expect(await regraft("new", "export", link, at("plain.regraft"))).toMatchObject({ status: 0 });
  expect(await regraft("old", "import", at("plain.regraft"), relay.url)).toMatchObject({
    status: 0,
  });

  program.doc.change((tx) => tx.splice(task, "name", 0, 0, "night "));
  await program.saved();
  const refused = { status: 1, stderr: expect.stringMatching(UPGRADE) };
  expect(await regraft("old", "export", link, at("stale"))).toMatchObject(refused);
  expect(existsSync(at("stale"))).toBe(false);
  expect(await regraft("old", "import", at("in"), link)).toMatchObject(refused);

  expect(await regraft("new", "export", link, at("typed.regraft"))).toMatchObject({ status: 0 });
  expect(await regraft("old", "import", at("typed.regraft"), relay.url)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/in format 2, and this Regraft reads up to 1\. Upgrade it/),
  });
});

test("old clients, online and offline at the first splice, save their work and are then told", async ({
  relay,
  join,
}) => {
  const link = await createWorkspace(relay.url);
  const writer = await join("new", link);
  put(writer, "k", "pack");
  await writer.session.saved();
  const olds = { online: await join("old", link), offline: await join("old", link) };
  const files = {};
  // Large enough to go in parts.
  for (const name in olds) files[name] = await hashBlob(new Blob([name.padEnd(5 << 20)]));
  olds.offline.network.cut();
  type(writer, "k", "ing");
  put(writer, "after", true);
  await writer.session.saved();

  for (const [name, old] of Object.entries(olds)) {
    const file = files[name];
    await old.session.files.add([file], () => put(old, name, file.hash));
    old.network.heal();
    await old.session.saved();
  }
  await shows(writer, { k: "packing", online: files.online.hash, offline: files.offline.hash });
  for (const [name, { session, doc }] of Object.entries(olds)) {
    expect((await writer.session.files.read(files[name].hash)).size).toBe(5 << 20);
    await expect.poll(() => session.status.refusal?.message ?? "").toMatch(UPGRADE);
    expect([doc.toJSON(), doc.waiting]).toEqual([{ k: "pack", [name]: files[name].hash }, 0]);
  }
  await expect(join("old", link)).rejects.toThrow(UPGRADE);
});
