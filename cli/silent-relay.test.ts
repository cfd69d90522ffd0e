/** A command whose relay falls silent must end. The waits are real, so the cases run together. */
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { regraft } from "../server/testing/command-line.js";
import { FaultyNetwork } from "../server/testing/faulty-network.js";
import { temporaryFolder, TestRelay } from "../server/testing/test-relay.js";

async function setUp() {
  const relay = await TestRelay.start({ heartbeatMs: 500 });
  const network = await FaultyNetwork.to(relay.url);
  onTestFinished(() => network.close());
  const folder = temporaryFolder();
  writeFileSync(join(folder, "large.bin"), randomBytes(2_500_000));
  const silenceAt = (method) => {
    const original = relay.store[method].bind(relay.store);
    return vi.spyOn(relay.store, method).mockImplementation((...args) => {
      network.fallSilent();
      return original(...args);
    });
  };
  return { relay, network, folder, silenceAt };
}

const CASES = {
  async "before a workspace is made"() {
    const { network, folder } = await setUp();
    network.fallSilent();
    return regraft("import", folder, network.url);
  },
  async "during the greeting"() {
    const { relay, network, folder, silenceAt } = await setUp();
    const link = network.route(await relay.newLink());
    silenceAt("getWorkspace");
    silenceAt("getInventory");
    return regraft("export", link, join(folder, "out"));
  },
  async "during an upload"() {
    const { network, folder, silenceAt } = await setUp();
    silenceAt("putFile");
    return regraft("import", folder, network.url);
  },
  async "during a download"() {
    const { relay, network, folder, silenceAt } = await setUp();
    const link = await relay.newLink();
    expect((await regraft("import", folder, link)).code).toBe(0);
    silenceAt("readFile");
    return regraft("export", network.route(link), join(folder, "out"));
  },
};

test("a command says that its relay is gone, and exits, whenever that falls silent", async () => {
  const outcomes = Object.entries(CASES).map(async ([when, run]) => {
    expect(await run(), when).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^regraft: The relay (has stopped answering|cannot be reached)\.\n$/,
      ),
    });
  });
  await Promise.all(outcomes);
});
