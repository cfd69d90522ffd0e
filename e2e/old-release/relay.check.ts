/** The released relay, with today's library and command line. */
import { join as joinPath } from "node:path";
import { createWorkspace } from "../../src/client/index.js";
import { expect, put, regraft, shows, test, type } from "./release.js";

test("an old relay is sent no splice, and those made offline wait for its upgrade", async ({
  serve,
  join,
  disk,
}) => {
  const relay = await serve("new");
  const link = await createWorkspace(relay.url);
  const writer = await join("new", link);
  await relay.kill();
  put(writer, "k", "pack");
  type(writer, "k", "ing");

  await serve("old", relay);
  await expect(writer.session.saved()).rejects.toThrow(/relay is too old/);
  expect(writer.session.status.maySplice).toBe(false);
  expect(() => type(writer, "k", "!")).toThrow(/relay is too old/);
  const [old, other] = [await join("old", link), await join("new", link)];
  const { attempts } = writer.network;
  put(other, "other", 1);
  await shows(old, { k: "pack", other: 1 });
  await shows(writer, { k: "packing", other: 1 });
  expect([writer.session.status.unsentChanges, writer.network.attempts]).toEqual([1, attempts]);

  await serve("new", relay);
  await shows(other, { k: "packing" });
  await expect
    .poll(() => writer.session.status)
    .toMatchObject({ safety: "saved", maySplice: true });

  const archive = joinPath(disk({}), "typed.regraft");
  expect(await regraft("new", "export", link, archive)).toMatchObject({ status: 0 });
  await serve("old", relay);
  expect(await regraft("new", "import", archive, relay.url)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/relay is too old/),
  });
});

test("an old relay beside a new one serves what has no splices, and harms nothing", async ({
  serve,
  join,
}) => {
  const [modern, old] = [await serve("new"), await serve("old")];
  const [plain, typed] = [await createWorkspace(modern.url), await createWorkspace(modern.url)];
  const viaOld = (link) => link.replace(modern.url, old.url);
  const [writer, reader] = [await join("new", typed), await join("old", viaOld(typed))];
  put(writer, "k", "pack");
  await shows(reader, { k: "pack" });
  put(reader, "old", 1);
  await shows(writer, { old: 1 });

  type(writer, "k", "ing");
  await expect.poll(() => reader.session.status.refusal?.message ?? "").toMatch(/Upgrade it/);
  await expect(join("new", viaOld(typed))).rejects.toMatchObject({ code: "unavailable" });
  expect(old.log).toContain("The batch is in format 2");

  put(await join("new", viaOld(plain)), "k", 1);
  await shows(await join("old", plain), { k: 1 });
  await serve("new", old);
  await shows(await join("new", viaOld(typed)), { k: "packing", old: 1 });
});
