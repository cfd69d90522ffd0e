import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { parseLink } from "../../src/protocol/link.js";
import { sha256 } from "../testing/store-samples.js";
import { TestRelay } from "../testing/test-relay.js";

test("an offer of HTTP/2, as curl makes it, is answered in HTTP/1.1", async () => {
  const { origin, workspace, key } = parseLink(await (await TestRelay.start()).newLink());
  const headers = {
    authorization: `Bearer ${key}`,
    connection: "Upgrade, HTTP2-Settings",
    upgrade: "h2c",
    "http2-settings": "AAMAAABkAAQCAAAAAAIAAAAA",
  };
  const url = `${origin}/api/workspaces/${workspace}/files/${sha256("bytes")}`;
  const answers = [];
  for (const [method, body] of [["PUT", "bytes"], ["GET"]]) {
    const [response] = await once(request(url, { method, headers }).end(body), "response");
    answers.push(response.statusCode, await text(response));
  }
  expect(answers).toEqual([204, "", 200, "bytes"]);
});

test("an idle connection is kept for longer than a load balancer's minute", async () => {
  const { headers } = await fetch(`${(await TestRelay.start()).url}/healthz`);
  expect(headers.get("keep-alive")).toBe("timeout=75");
});

test("a socket whose Upgrade header a proxy has dropped is told so", async () => {
  const response = await fetch(`${(await TestRelay.start()).url}/api/sync`);
  expect((await response.json()).message).toMatch(/proxy must pass on the Upgrade/);
});
