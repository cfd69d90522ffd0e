import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { hashFile } from "../../client/hash-files.js";
import { WorkspaceClient } from "../../client/workspace-client.js";
import { ChangeLog } from "../../crdt/index.js";
import { Link } from "../../playground/model/link.js";
import { Refusal } from "../../protocol/refusal.js";
import { remove } from "../../workspace/commands.js";
import {
  hasConcurrentVersions,
  MAX_MERGED_BYTES,
  saveVersion,
} from "../../workspace/files/versions.js";
import { runToEnd } from "../../workspace/history/pausable.js";
import { formatContent } from "../../workspace/item.js";
import { holding } from "../../workspace/testing/tiny-trees.js";
import { restore } from "../../workspace/trash.js";
import { Author } from "../shell/author.js";
import { noPreferences } from "../shell/preference-storage.js";
import { ContestedFiles } from "./contested-files.js";
import { contestOf } from "./file-conflicts.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Two devices have each saved one of `texts` over "a b c", and heard of the other's. Only the first merges. */
async function raced(...texts) {
  const [base, ...saves] = await Promise.all(
    ["a\nb\nc", ...texts].map((text) => hashFile(new Blob([text]))),
  );
  const [start, { file }] = holding({
    kind: "file",
    name: "file",
    content: formatContent(base.content),
  });
  const link = new Link(new Author(noPreferences), new Author(noPreferences));
  const [client] = link.ends.map((session, at) => {
    session.doc.apply(start.doc.save());
    session.files.keep([base, saves[at]]);
    const client = new WorkspaceClient(session);
    saveVersion(client.tree, file, saves[at].content);
    return client;
  });
  link.setUp(true);
  const { doc, files } = client.session;
  const state = {};
  const contested = new ContestedFiles(
    client,
    new ChangeLog(doc),
    new AbortController().signal,
    (fileConflicts) => Object.assign(state, { fileConflicts }),
  );
  return {
    ...{ link, client, file },
    read: vi.spyOn(files, "read"),
    attempts: vi.spyOn(client, "mergeVersions"),
    async look() {
      runToEnd(contested.catchUp());
      await vi.dynamicImportSettled();
    },
    becomes: (contest) =>
      vi.waitFor(() => expect(contestOf(state, doc, file)).toBe(contest), 20_000),
  };
}

test("versions that are too large are a conflict, and are not read or tried again", async () => {
  const { link, read, attempts, look, becomes } = await raced(
    "A\nb\nc",
    "x".repeat(MAX_MERGED_BYTES + 1),
  );
  await look();
  await becomes("conflict");
  link.setUp(true);
  await look();
  expect(attempts).toHaveBeenCalledTimes(1);
  expect(read).not.toHaveBeenCalled();
});

test("versions are a conflict while offline, and merge when the connection returns", async () => {
  const { link, client, file, look, becomes } = await raced("A\nb\nc", "a\nb\nC");
  link.setUp(false);
  await look();
  await becomes("conflict");
  link.setUp(true);
  await becomes(undefined);
  expect(await (await client.read(file)).text()).toBe("A\nb\nC");
});

test("a busy relay is asked again later", async () => {
  const { read, attempts, look, becomes } = await raced("A\nb\nc", "a\nb\nC");
  read.mockRejectedValueOnce(new Refusal("unavailable", "Busy."));
  await look();
  expect(await attempts.mock.results[0].value).toBe("waiting");
  await vi.advanceTimersByTimeAsync(10_000);
  await becomes(undefined);
});

test("a file in the trash is merged only once it is restored", async () => {
  const { client, file, attempts, look, becomes } = await raced("A\nb\nc", "a\nb\nC");
  remove(client.tree, [file]);
  await look();
  expect(attempts).not.toHaveBeenCalled();
  expect(hasConcurrentVersions(client.tree.doc, file)).toBe(true);
  restore(client.tree, file);
  await look();
  await becomes(undefined);
});
