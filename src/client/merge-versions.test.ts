import { expect, onTestFinished, test, vi } from "vitest";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { TestRelay } from "../../server/testing/test-relay.js";
import { Doc } from "../crdt/index.js";
import { Random } from "../crdt/testing/random.js";
import { MemoryFiles } from "../playground/model/memory-files.js";
import { until } from "../sync/emitter.js";
import { contentsOf, earlierVersions } from "../workspace/files/erasures.js";
import {
  chooseVersion,
  currentVersions,
  MAX_MERGED_BYTES,
  saveVersion,
} from "../workspace/files/versions.js";
import { formatContent } from "../workspace/item.js";
import { holding } from "../workspace/testing/tiny-trees.js";
import { eraseVersion } from "../workspace/trash.js";
import { hashFile } from "./hash-files.js";
import { openWorkspace } from "./index.js";
import { WorkspaceClient } from "./workspace-client.js";

/** Each letter is a line. */
const hashed = (letters) => hashFile(new Blob([[...letters].join("\n")]));

/** Replicas of one file, which share their bytes and exchange changes only when told to. */
async function replicas(count, letters) {
  const files = new MemoryFiles();
  const first = await hashed(letters);
  files.keep([first]);
  const [{ doc: origin }, { file }] = holding({
    kind: "file",
    name: "file",
    content: formatContent(first.content),
  });
  return Array.from({ length: count }, (_, at) => {
    const doc = Doc.load(origin.save(), { actor: `r${at}` });
    const client = new WorkspaceClient({
      doc,
      files,
      status: { isCaughtUp: true },
      subscribe: () => () => undefined,
    });
    const { tree } = client;
    const read = async ({ hash }) => (await (await files.read(hash)).text()).replaceAll("\n", "");
    return {
      ...{ doc, tree, file, files },
      merge: () => client.mergeVersions(file),
      texts: async () => [...new Set(await Promise.all(contentsOf(doc, file).map(read)))].sort(),
      pull: (...others) => others.forEach((other) => doc.apply(other.doc.save())),
      async save(text) {
        const version = await hashed(text);
        await files.add([version], () => saveVersion(tree, file, version.content));
      },
    };
  });
}

/** Replicas that have each saved one of `texts`. The first has heard from the rest. */
async function raced(base, ...texts) {
  const all = await replicas(texts.length, base);
  for (const [at, text] of texts.entries()) await all[at].save(text);
  all[0].pull(...all);
  return all;
}

const outcome = async (replica) => [await replica.merge(), ...(await replica.texts())];

test("three versions become one, which is not a step to undo", async () => {
  const [a] = await raced("abc", "Abc", "aBc", "abC");
  const { top } = a.tree.undoStack;
  expect(await outcome(a)).toEqual(["merged", "ABC"]);
  expect(a.tree.undoStack.top).toBe(top);
  expect(earlierVersions(a.doc, a.file)).toHaveLength(4);
});

test("two replicas' merges are one version, and what is built on either goes on from it", async () => {
  const [a, b, c] = await replicas(3, "abc");
  await Promise.all([a.save("Abc"), b.save("aBc")]);
  a.pull(b);
  b.pull(a);
  await Promise.all([a.merge(), b.merge()]);
  // This takes back both of the merged edits, which a merge against the first version would miss.
  await a.save("abC");
  c.pull(a, b);
  expect(await outcome(c)).toEqual(["merged", "abC"]);
  await b.save("xABc");
  a.pull(b);
  expect(await outcome(a)).toEqual(["merged", "xabC"]);
});

test("two who chose the same side of a conflict go on from it", async () => {
  const [a, b] = await raced("abc", "Xbc", "Ybc");
  b.pull(a);
  for (const { tree, doc, file } of [a, b])
    chooseVersion(tree, file, currentVersions(doc, file)[0].id);
  await Promise.all([a.save("YBc"), b.save("YbC")]);
  a.pull(b);
  expect(await outcome(a)).toEqual(["merged", "YBC"]);
});

test("an undo takes its lines back, while another's edit stays", async () => {
  const [a, b] = await replicas(2, "abc");
  await a.save("Abc");
  b.pull(a);
  a.tree.undoStack.reverse("undo");
  await b.save("AbC");
  a.pull(b);
  expect(await outcome(a)).toEqual(["merged", "abC"]);
});

test("a version that arrives during a merge is merged too", async () => {
  const [a, b] = await raced("abc", "Abc", "aBc");
  await b.save("aBC");
  const read = a.files.read.bind(a.files);
  vi.spyOn(a.files, "read").mockImplementationOnce((hash) => (a.pull(b), read(hash)));
  expect(await outcome(a)).toEqual(["merged", "ABC"]);
});

test("versions stay apart if they overlap, are too large, or have lost their common one", async () => {
  expect(await outcome((await raced("abc", "Xbc", "Ybc", "abC"))[0])).toEqual([
    "apart",
    "Xbc",
    "Ybc",
    "abC",
  ]);
  expect(
    await (await raced("ab", "Ab", "ab".padEnd(MAX_MERGED_BYTES / 2 + 1, "c")))[0].merge(),
  ).toBe("apart");
  const [a] = await raced("ab", "Ab", "aB");
  eraseVersion(a.tree, a.file, (await hashed("ab")).hash);
  expect(await outcome(a)).toEqual(["apart", "Ab", "aB"]);
});

test("replicas that edit their own lines, and sync and merge at random, end with every last edit", async () => {
  let merges = 0;
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const all = await replicas(4, "aeim");
    const last = [..."aeim"];
    for (let step = 0; step < 30; step++) {
      const at = random.below(4);
      const replica = all[at];
      replica.pull(...all.filter(() => random.chance(0.3)));
      if ((await replica.texts()).length > 1) merges++;
      if (random.chance(0.3)) continue;
      expect(await replica.merge(), `seed ${seed}`).toBe("merged");
      if (random.chance(0.4)) continue;
      last[at] = String.fromCodePoint(0x4e00 + step);
      await replica.save([...(await replica.texts())[0]].with(at, last[at]).join(""));
    }
    for (const replica of all) replica.pull(...random.shuffle(all));
    for (const replica of all)
      expect(await outcome(replica), `seed ${seed}`).toEqual(["merged", last.join("")]);
  }
  expect(merges).toBeGreaterThan(200);
});

test("through a relay and with no storage, it waits for bytes and for the relay, and a viewer cannot", async () => {
  const relay = await TestRelay.start();
  const [link, network] = await Promise.all([relay.newLink(), FaultyNetwork.to(relay.url)]);
  const open = async (link) => {
    const workspace = await openWorkspace(link, { backoffScale: 0.02 });
    onTestFinished(() => workspace.close());
    return workspace;
  };
  const mine = await open(network.route(link));
  const file = await mine.writeFile("/f", "a\nb");
  await mine.saved();
  const theirs = await open(link);
  const late = await hashed("aB");
  const concurrent = Doc.load(mine.doc.save());
  await mine.writeFile("/f", "A\nb");
  concurrent.change((tx) => tx.put(file, "content", formatContent(late.content)));
  mine.session.merge(concurrent);
  await mine.saved();
  expect(await mine.mergeVersions("/f")).toBe("waiting");
  expect(await (await open((await mine.session.api.links()).view)).mergeVersions("/f")).toBe(
    "apart",
  );

  await theirs.session.files.sendThenAdd([late], () => undefined);
  const { files, subscribe } = mine.session;
  const send = files.sendThenAdd.bind(files);
  vi.spyOn(files, "sendThenAdd").mockImplementationOnce(
    (...given) => (network.cut(), send(...given)),
  );
  expect([await mine.mergeVersions("/f"), await mine.mergeVersions("/f")]).toEqual([
    "waiting",
    "waiting",
  ]);
  network.heal();
  await until(subscribe, () => mine.status.isCaughtUp);
  expect(await mine.mergeVersions("/f")).toBe("merged");
  await mine.saved();
  expect(await (await (await open(link)).readFile("/f")).text()).toBe("A\nB");
});
