import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { Doc, ROOT } from "../src/crdt/index.js";
import { connect, createWorkspace } from "../src/client/index.js";
import { parseLink } from "../src/protocol/link.js";
import { newAccess } from "./access.js";
import { issueTicket, isValidTicket, TICKET_SECONDS } from "./http/ticket.js";
import { RawClient } from "./testing/raw-client.js";
import { openClient, TestRelay } from "./testing/test-relay.js";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");

function call(link, method, path, { headers, ...init } = {}) {
  const { origin, workspace, key } = parseLink(link);
  return fetch(`${origin}/api/workspaces/${workspace}${path}`, {
    method,
    headers: { authorization: `Bearer ${key}`, ...headers },
    ...init,
  });
}
const upload = (link, body) => call(link, "PUT", `/files/${sha256(body)}`, { body });
const download = (link, text, headers?) => call(link, "GET", `/files/${sha256(text)}`, { headers });
const withKey = (link, key) => link.replace(/#.*/, `#${key}`);
const works = async (link) => (await call(link, "POST", "/ticket")).ok;

async function workspace(options?) {
  const relay = await TestRelay.start(options);
  const session = await openClient(await relay.newLink());
  return { relay, session, ...(await session.api.links()) };
}

describe("rights", () => {
  test("a link hands out its own right and weaker ones, the same each time", async () => {
    const { session, owner, edit, view } = await workspace();
    expect(await session.api.links()).toEqual({ owner, edit, view });
    const editors = await (await openClient(edit)).api.links();
    expect(editors).toEqual({ owner: undefined, edit, view: expect.any(String) });
    expect((await openClient(editors.view)).status.right).toBe("view");
    expect(await (await openClient(view)).api.links()).toEqual({ view });
  });

  test("links that are asked for on loopback point to the LAN, if the relay is open to it", async () => {
    const { relay, edit } = await workspace({ lanAddress: "lan.test" });
    expect(parseLink(edit).origin).toBe(relay.url.replace("127.0.0.1", "lan.test"));
  });

  test("a view link reads, and the relay refuses its changes, uploads and erasures", async () => {
    const { owner, view } = await workspace();
    await upload(owner, "kept");
    expect(await (await download(view, "kept")).text()).toBe("kept");
    expect((await upload(view, "new")).status).toBe(403);

    const doc = new Doc();
    doc.change((tx) => tx.put(ROOT, "k", 1));
    const raw = await RawClient.join(view);
    raw.send({ type: "changes" }, doc.save());
    expect(await raw.next("not-saved")).toMatchObject({ code: "forbidden" });
    raw.send({ type: "erase-file", hash: sha256("kept"), version: [] });
    expect(await raw.closed).toBe(4403);

    const viewer = await openClient(view);
    expect(() => viewer.doc.change((tx) => tx.put(ROOT, "k", 1))).toThrow(/view-only/);
    expect([viewer.doc.toJSON(), (await download(view, "kept")).status]).toEqual([{}, 200]);
  });

  test("only the owner replaces links or deletes the workspace", async () => {
    const { edit } = await workspace();
    for (const right of ["owner", "edit", "view"]) {
      expect((await call(edit, "POST", `/keys/${right}`)).status).toBe(403);
    }
    expect((await call(edit, "DELETE", "")).status).toBe(403);
  });

  test("nothing is said to a socket without a key, or done for one", async () => {
    const raw = await RawClient.open((await TestRelay.start()).url);
    raw.send({ type: "catch-up", version: [], probes: [] });
    expect(await raw.closed).toBe(4400);
    expect(raw.messages.map(({ type }) => type)).toEqual(["goodbye"]);
  });
});

describe("replacing a link", () => {
  test("cuts off its holders at once, with the view links that they handed out", async () => {
    const { session, owner, edit, view } = await workspace();
    const editor = await openClient(edit);
    const handedOut = (await editor.api.links()).view;

    const replacement = withKey(owner, await session.api.replaceKey("edit"));
    editor.doc.change((tx) => tx.put(ROOT, "too late", 1));
    await expect(editor.saved()).rejects.toMatchObject({ code: "no-access" });
    const links = [edit, handedOut, view, replacement];
    expect(await Promise.all(links.map(works))).toEqual([false, false, true, true]);
    expect((await openClient(replacement)).doc.toJSON()).toEqual({});
  });

  test("never locks the owner out: the old key works until the new one is used", async () => {
    const { session, owner, edit } = await workspace();
    const lost = withKey(owner, await session.api.replaceKey("owner"));
    const received = withKey(owner, await session.api.replaceKey("owner"));
    expect([await works(owner), await works(lost)]).toEqual([true, false]);

    expect((await openClient(received)).status.right).toBe("owner");
    await expect.poll(() => session.status.refusal?.code).toBe("no-access");
    expect([await works(owner), await works(edit)]).toEqual([false, true]);
  });
});

test("deleting a workspace ends its links and sockets, and removes its files", async () => {
  const { relay, session, owner, view } = await workspace();
  const viewer = await openClient(view);
  await upload(owner, "bytes");
  await session.api.deleteWorkspace();
  await expect.poll(() => viewer.status.connection.type).toBe("refused");
  await expect(connect(owner)).rejects.toMatchObject({ code: "no-access" });
  expect(readdirSync(join(relay.folder, "files"))).toEqual([]);
});

test("keys are long, and are in neither the data folder nor the log", async () => {
  let logged = "";
  const log = pino({}, { write: (line) => (logged += line) });
  const { relay, session, owner, edit, view } = await workspace({ log });
  await upload(view, "refused, and so logged");
  const replaced = await session.api.replaceKey("edit");
  await connect(edit).catch(() => {});
  await relay.stop();

  const stored = readFileSync(join(relay.folder, "regraft.db"), "latin1");
  expect(logged).toMatch(/no-access/);
  for (const key of [replaced, ...[owner, edit, view].map((link) => parseLink(link).key)]) {
    expect(Buffer.from(key, "base64url").length * 8).toBeGreaterThanOrEqual(128);
    expect(stored + logged).not.toContain(key);
  }
});

test("an operator can require a token for making workspaces", async () => {
  const { url } = await TestRelay.start({ createToken: "sésame ouvre" });
  await expect(createWorkspace(url)).rejects.toMatchObject({ code: "token-needed" });
  await expect(createWorkspace(url, "guess")).rejects.toMatchObject({ code: "token-needed" });
  expect(await works(await createWorkspace(url, "sésame ouvre"))).toBe(true);
});

test("pages of other origins get neither a socket nor the API", async () => {
  const { relay, owner } = await workspace({ publicUrl: "https://files.example" });
  const [ours, foreign] = ["https://files.example", "https://elsewhere.example"];
  await expect(RawClient.open(relay.url, { origin: foreign })).rejects.toThrow(/403/);
  for (const origin of [relay.url, ours]) await RawClient.open(relay.url, { origin });
  const local = owner.replace(ours, relay.url);
  expect((await call(local, "POST", "/keys", { headers: { origin: foreign } })).status).toBe(403);
  expect((await call(local, "POST", "/keys", { headers: { origin: ours } })).status).toBe(200);
});

test("pages of an allowed origin get the socket and the API, by key and never by cookie", async () => {
  const origin = "http://localhost:5173";
  const { relay, owner } = await workspace({ allowedOrigins: [origin] });
  await RawClient.open(relay.url, { origin });
  await expect(RawClient.open(relay.url, { origin: "http://localhost:1" })).rejects.toThrow(/403/);
  await upload(owner, "bytes");

  const preflight = await call(owner, "OPTIONS", "/keys", {
    headers: { origin, authorization: "" },
  });
  expect(preflight.headers.get("access-control-allow-headers")).toContain("authorization");
  const answers = [
    preflight,
    await download(owner, "bytes", { origin }),
    await download(owner, "absent", { origin }),
    await fetch(`${relay.url}/api/workspaces`, { method: "POST", headers: { origin } }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([204, 200, 404, 201]);
  for (const { headers } of answers) {
    expect(headers.get("access-control-allow-origin")).toBe("*");
    expect(headers.has("access-control-allow-credentials")).toBe(false);
  }
});

describe("files", () => {
  test("need a key of their own workspace, whoever knows the hash", async () => {
    const { relay, owner } = await workspace();
    const other = await relay.newLink();
    await upload(owner, "secret");
    expect((await download(owner, "secret", { authorization: "" })).status).toBe(401);
    expect((await download(withKey(owner, parseLink(other).key), "secret")).status).toBe(401);
    expect((await download(other, "secret")).status).toBe(404);
    const claim = await call(other, "PUT", `/files/${sha256("secret")}`, { body: "sekret" });
    expect(await claim.json()).toMatchObject({ message: expect.stringMatching(/match its hash/) });
    expect((await download(other, "secret")).status).toBe(404);
    expect(readdirSync(join(relay.folder, "uploads"))).toEqual([]);
  });

  test("are served so that HTML and SVG never run", async () => {
    const { owner } = await workspace();
    await upload(owner, "<script>alert(1)</script>");
    const { headers } = await download(owner, "<script>alert(1)</script>");
    expect(Object.fromEntries(headers)).toMatchObject({
      "content-type": "application/octet-stream",
      "content-disposition": "attachment",
      "content-security-policy": "default-src 'none'; sandbox",
      "x-content-type-options": "nosniff",
    });
  });

  test.each([
    ["bytes=2-4", 206, "234"],
    ["bytes=7-", 206, "789"],
    ["bytes=-2", 206, "89"],
    ["bytes=8-99", 206, "89"],
    ["bytes=0-1,5-6", 200, "0123456789"],
    ["bytes=10-", 416, ""],
  ])("answer the range %s", async (range, status, text) => {
    const { owner } = await workspace();
    await upload(owner, "0123456789");
    const response = await download(owner, "0123456789", { range });
    expect([response.status, await response.text()]).toEqual([status, text]);
  });

  test("can be read by a ticket, which does nothing else and ends with its link", async () => {
    const { session, owner, edit } = await workspace();
    await upload(owner, "film");
    const [cookie] = (await call(edit, "POST", "/ticket")).headers.get("set-cookie").split(";");
    const headers = { authorization: "", cookie };
    expect(cookie).not.toContain(parseLink(edit).key);
    expect(await (await download(edit, "film", headers)).text()).toBe("film");
    expect((await call(edit, "PUT", `/files/${sha256("x")}`, { headers, body: "x" })).status).toBe(
      401,
    );
    await session.api.replaceKey("edit");
    expect((await download(edit, "film", headers)).status).toBe(401);
  });

  test("a ticket expires, and cannot be extended", () => {
    const access = newAccess("key");
    const [ticket, expiry] = [issueTicket(access.grants[0], 0), TICKET_SECONDS * 1000];
    expect(isValidTicket(ticket, access, expiry - 1)).toBe(true);
    expect(isValidTicket(ticket, access, expiry)).toBe(false);
    expect(isValidTicket(ticket.replace(/^\d/, "9"), access, expiry)).toBe(false);
  });
});
