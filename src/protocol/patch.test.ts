import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { sha256 } from "../../server/sha256.js";
import { noise } from "../../server/testing/test-workspace.js";
import {
  blocksOf,
  decodeBlockList,
  encodeBlockList,
  MAX_BLOCK_BYTES,
  MIN_BLOCK_BYTES,
} from "./blocks.js";
import { applyPatch, encodePatch, planPatch } from "./patch.js";

const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));

/** The samples' file: noise, then zeros, which have no boundaries, and then a short end. */
const BASE = Buffer.concat([noise(600_000), Buffer.alloc(600_000), noise(100_000)]);
const EDITED = Buffer.concat([BASE, Buffer.from("One more line.\n")]);

async function* inPieces(bytes, size = 100_000) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const blocksIn = (bytes, pieceSize?) =>
  Readable.from(blocksOf(inPieces(bytes, pieceSize), sha256)).toArray();

async function diff(base, file) {
  const steps = await planPatch(await blocksIn(base), blocksOf(inPieces(file), sha256));
  return Buffer.concat(encodePatch(steps, (start, end) => file.subarray(start, end)));
}

function apply(patch, base, size, pieceSize?) {
  const read = (start, end) => inPieces(base.subarray(start, end));
  return buffer(applyPatch(inPieces(patch, pieceSize), { size: base.length, read }, size));
}

test("a list of blocks of version 1 is read, and files are still cut as it says", async () => {
  const list = fixture("blocks-1.bin");
  expect(decodeBlockList(list)).toEqual(await blocksIn(BASE));
  expect(await buffer(encodeBlockList(blocksOf(inPieces(BASE), sha256)))).toEqual(list);
});

test("a patch of version 1 is applied, even if it comes a few bytes at a time", async () => {
  expect(sha256(await apply(fixture("patch-1.bin"), BASE, EDITED.length, 5))).toBe(sha256(EDITED));
});

test("blocks keep to their limits, and do not depend on how the file is read", async () => {
  const blocks = await blocksIn(BASE, BASE.length);
  const sizes = blocks.slice(0, -1).map(({ size }) => size);
  expect(Math.min(...sizes)).toBeGreaterThanOrEqual(MIN_BLOCK_BYTES);
  expect(Math.max(...sizes)).toBe(MAX_BLOCK_BYTES);
  for (const size of [4099, MAX_BLOCK_BYTES]) expect(await blocksIn(BASE, size)).toEqual(blocks);
});

test("a patch makes its file, whatever was cut, inserted, repeated or moved", async () => {
  const dice = noise(400);
  let throws = 0;
  const below = (limit) => dice.readUInt32BE(4 * throws++) % limit;
  let bytesSaved = 0;
  for (let round = 0; round < 10; round++) {
    const ranges = [1, 2, 3].map(() =>
      BASE.subarray(below(BASE.length)).subarray(0, below(900_000)),
    );
    const file = Buffer.concat(ranges.flatMap((range) => [range, noise(1 + below(3000))]));
    const patch = await diff(BASE, file);
    expect(sha256(await apply(patch, BASE, file.length))).toBe(sha256(file));
    bytesSaved += file.length - patch.length;
  }
  expect(bytesSaved).toBeGreaterThan(BASE.length);
});

test("a run of equal blocks is one copy", async () => {
  const zeros = Buffer.alloc(8 * MAX_BLOCK_BYTES);
  expect(await diff(zeros, zeros)).toHaveLength(1 + 17);
});

const copy = (start, end) => ({ type: "copy", start, end }) as const;
const patchOf = (...steps) => Buffer.concat(encodePatch(steps, () => Buffer.alloc(0)));

test.each([
  ["from another version", Buffer.of(2)],
  ["unknown kind", Buffer.of(1, 9)],
  ["cut short", patchOf(copy(0, 19_999))],
  ["cut short", patchOf({ type: "insert", start: 0, end: 20_000 })],
  ["wrong length", patchOf(copy(0, 20_001))],
  ["wrong length", patchOf(copy(0, 0))],
  ["beyond the end of its base", patchOf(copy(BASE.length - 1, BASE.length + 1))],
  ["too many steps", patchOf(copy(0, 1), copy(0, 1), copy(2, 20_000))],
  ["after the end", patchOf(copy(0, 20_000), copy(0, 1))],
])("a patch is refused: %s", async (fault, patch) => {
  await expect(apply(patch, BASE, 20_000)).rejects.toThrow(fault);
});

test("a list of blocks is refused if it is newer, or cut short", () => {
  expect(() => decodeBlockList(Uint8Array.of(2))).toThrow("another version");
  expect(() => decodeBlockList(fixture("blocks-1.bin").subarray(0, -1))).toThrow("damaged");
});
