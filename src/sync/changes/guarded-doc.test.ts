import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../../server/limits.js";
import { openClient, TestRelay } from "../../../server/testing/test-relay.js";
import { Doc, ROOT, splitBatch } from "../../crdt/index.js";
import { randomEditWithText } from "../../crdt/testing/random-edits.js";
import { Random } from "../../crdt/testing/random.js";
import { GuardedDoc } from "./guarded-doc.js";

test("a change is measured exactly as the relay will count it, and a refused one leaves no trace", () => {
  const random = new Random(1);
  let [measured, isRefusing, withSeveralDependencies] = [0, false, 0];
  const docs = ["Ann", "Bö", "Cy", "Di"].map(
    (author) =>
      new GuardedDoc({
        check(bytes) {
          if (isRefusing) throw new Error("refused");
          measured = bytes;
        },
        checkSplice() {},
        metadata: () => ({ author, time: 1e12 }),
      }),
  );
  for (let step = 0; step < 400; step++) {
    const doc = random.pick(docs);
    while (random.chance(0.5)) doc.apply(random.pick(docs).changesSince(doc.version()));
    const [version, saved] = [doc.version(), doc.save()];
    const edit = (tx) => {
      tx.put(ROOT, "step", step);
      do randomEditWithText(doc, tx, random);
      while (random.chance(0.4));
    };
    isRefusing = random.chance(0.2);
    if (isRefusing) {
      expect(() => doc.change(edit)).toThrow("refused");
      expect(Buffer.compare(doc.save(), saved)).toBe(0);
    } else {
      doc.change(edit);
      const [{ bytes, dependencies }] = splitBatch(doc.changesSince(version));
      expect(measured).toBe(bytes.length);
      if (dependencies.length > 1) withSeveralDependencies++;
    }
  }
  expect(withSeveralDependencies).toBeGreaterThan(20);
  for (const doc of docs) expect(Doc.load(doc.save()).toJSON()).toEqual(doc.toJSON());
});

test.each([
  ["maxMessage", "too-large"],
  ["maxHistory", "full"],
])("%s admits a change of just that size, and not a byte more", async (limit, code) => {
  const pairs = Array.from({ length: 500 }, (_, at) => [at, at + 0.5]);
  const write = (doc, padding) =>
    doc.change((tx) => tx.put(ROOT, "k", [pairs, "x".repeat(padding)]), { time: 1 });
  const sample = new Doc();
  write(sample, 1);
  const limits = { ...DEFAULT_LIMITS, [limit]: sample.save().length };
  const session = await openClient(await (await TestRelay.start({ limits })).newLink());

  expect(() => write(session.doc, 2)).toThrow(expect.objectContaining({ code }));
  expect([session.doc.toJSON(), session.doc.version()]).toEqual([{}, {}]);
  write(session.doc, 1);
  await session.saved();
  expect(session.status).toMatchObject({ safety: "saved", refusal: undefined });
});

test("pairs of numbers fit a limit that is five times their JSON, and reach a peer", async () => {
  // 380,000 pairs against 32 MiB, scaled down by 32.
  const pairs = Array.from({ length: 11_875 }, (_, at) => [(at + 100_001) / 1e4, (at + 1) / 1e4]);
  const limits = { ...DEFAULT_LIMITS, maxMessage: 2 ** 20 };
  const link = await (await TestRelay.start({ limits })).newLink();
  const session = await openClient(link);
  session.doc.change((tx) => tx.put(ROOT, "pairs", pairs));
  await session.saved();
  expect((await openClient(link)).doc.value(ROOT, "pairs")).toEqual(pairs);
});

test("a session's transaction can be spread and destructured", () => {
  const doc = new GuardedDoc({ check() {}, checkSplice() {}, metadata: () => ({}) });
  doc.change(({ put }) => put(ROOT, "a", 1));
  doc.change((tx) => ({ ...tx }).put(ROOT, "b", 2));
  expect(doc.toJSON()).toEqual({ a: 1, b: 2 });
});
