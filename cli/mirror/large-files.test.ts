import * as fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { sha256 } from "../../server/sha256.js";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { TestRelay } from "../../server/testing/test-relay.js";
import { noise } from "../../server/testing/test-workspace.js";
import { RelayApi } from "../../src/sync/transport/relay-api.js";
import { RealFolder, syncAll } from "./testing/real-folder.js";

/** Two mirrors that both have `bytes` as `large`, and the network between them and the relay. */
async function bothWith(bytes) {
  const relay = await TestRelay.start();
  const wire = await FaultyNetwork.to(relay.url);
  onTestFinished(() => wire.close());
  const link = wire.route(await relay.newLink());
  const [a, b] = [new RealFolder(link), new RealFolder(link)];
  await syncAll(a.write({ large: bytes }), b);
  return { wire, a, b };
}

test("a line put at the top of a large file, which is also moved, costs little each way", async () => {
  const old = noise(9 << 20);
  const { wire, a, b } = await bothWith(old);
  const before = wire.bytesUp + wire.bytesDown;
  const edited = Buffer.concat([Buffer.from("A line.\n"), old]);
  await syncAll(a.write({ large: edited }).move("large", "moved"), b);
  expect(sha256(fs.readFileSync(b.at("moved")))).toBe(sha256(edited));
  expect(wire.bytesUp + wire.bytesDown - before).toBeLessThan(old.length / 10);
});

test("a file that comes out wrong from its blocks is fetched whole", async () => {
  const old = noise(2 << 20);
  const { a, b } = await bothWith(old);
  const edited = Buffer.concat([old, Buffer.from("A line.\n")]);
  await syncAll(a.write({ large: edited }));
  const { blocks } = RelayApi.prototype;
  const wrongList = vi.spyOn(RelayApi.prototype, "blocks").mockImplementation(function () {
    return blocks.call(this, sha256(old));
  });
  onTestFinished(() => wrongList.mockRestore());
  await syncAll(b);
  expect(wrongList).toHaveBeenCalledOnce();
  expect(sha256(fs.readFileSync(b.at("large")))).toBe(sha256(edited));
});
