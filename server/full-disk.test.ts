import { describe, expect, test, vi } from "vitest";
import { PART_BYTES } from "../src/protocol/parts.js";
import { sharedPostgres } from "./testing/shared-postgres.js";
import { sha256 } from "./testing/store-samples.js";
import { BACK_ENDS, emptyBackEnd, TestWorkspace } from "./testing/test-workspace.js";

const postgres = sharedPostgres();
const part = Buffer.alloc(PART_BYTES);
const [LARGE, SMALL] = ["large", "small"].map(sha256);

describe.each(BACK_ENDS)("when the disk under %s is full", (kind) => {
  const noSpace = Object.assign(new Error("No space"), {
    code: kind === "SQLite" ? "ENOSPC" : "53100",
  });

  async function withTwoUploads() {
    const workspace = await TestWorkspace.start(await emptyBackEnd(kind, postgres));
    const { store } = workspace.relay;
    for (const path of [`${LARGE}/parts/0`, `${LARGE}/parts/1`, `${SMALL}/parts/0`]) {
      await workspace.call("PUT", path, part);
    }
    const unfinished = async () => [...(await store.scratch.list(workspace.id)).keys()];
    return { workspace, store, unfinished };
  }

  test.each([
    ["a part of the largest upload is refused for good", `${LARGE}/parts/2`, 507],
    ["so is the request that ends it", `${LARGE}?parts=2`, 507],
    ["another upload may try again", `${SMALL}/parts/1`, 503],
  ])("%s, and the largest is dropped", async (_, path, status) => {
    const { workspace, store, unfinished } = await withTwoUploads();
    vi.spyOn(store.scratch, "put").mockRejectedValueOnce(noSpace);
    vi.spyOn(store, "putFile").mockRejectedValueOnce(noSpace);
    const response = await workspace.call("PUT", path, part);
    expect([response.status, (await response.json()).message]).toEqual([
      status,
      expect.stringMatching(/disk/),
    ]);
    expect(await unfinished()).toEqual([SMALL]);
  });

  test("any other write makes the largest upload give way too", async () => {
    const { workspace, store, unfinished } = await withTwoUploads();
    vi.spyOn(store, "createWorkspace").mockRejectedValueOnce(noSpace);
    await expect(workspace.relay.newLink()).rejects.toThrow(/disk is full/);
    await expect.poll(unfinished).toEqual([SMALL]);
  });
});
