import { randomBytes } from "node:crypto";
import { crc32, inflateRawSync } from "node:zlib";
import { BlobReader, ZipReader } from "@zip.js/zip.js/lib/zip-core-native.js";
import { expect, test, vi } from "vitest";
import { encodeZip, zipLength } from "../../protocol/zip-encoder.js";
import { writeArchive } from "./archive.js";
import { collect } from "./collect.js";
import { writeZip } from "./zip-writer.js";

async function* each(...values) {
  yield* values;
}
const bytesOf = async (blob) => Buffer.from(await blob.arrayBuffer());

/** Reads from the front, without the central directory, by the rules of Java's ZipInputStream. */
function readAsStream(zip) {
  const found = [];
  let at = 0;
  while (zip.readUInt32LE(at) === 0x04034b50) {
    const [flags, method] = [zip.readUInt16LE(at + 6), zip.readUInt16LE(at + 8)];
    const nameEnd = at + 30 + zip.readUInt16LE(at + 26);
    const [path, start] = [
      zip.toString("utf8", at + 30, nameEnd),
      nameEnd + zip.readUInt16LE(at + 28),
    ];
    let [sums, data] = [at + 14, zip.subarray(start, start + zip.readUInt32LE(at + 18))];
    let length = data.length;
    at = start + length;
    if (flags & 8) {
      expect(method, "only a deflated entry can have a descriptor").toBe(8);
      const { buffer, engine } = inflateRawSync(zip.subarray(start), { info: true });
      [data, length] = [buffer, engine.bytesWritten];
      expect(zip.readUInt32LE(start + length)).toBe(0x08074b50);
      [sums, at] = [start + length + 4, start + length + 16];
    }
    expect([0, 4, 8].map((n) => zip.readUInt32LE(sums + n))).toEqual([
      crc32(data),
      length,
      data.length,
    ]);
    found.push([path, data.toString("base64")]);
  }
  expect(zip.readUInt32LE(at)).toBe(0x02014b50);
  return found;
}

async function readByDirectory(blob) {
  const entries = await new ZipReader(new BlobReader(blob), { checkCrc32: true }).getEntries();
  const read = async (entry) =>
    entry.directory ? Buffer.of() : bytesOf(await collect((out) => entry.getData(out)));
  return Promise.all(
    entries.map(async (entry) => [entry.filename, (await read(entry)).toString("base64")]),
  );
}

test("a zip reads the same from its front as by its directory, however its files are cut", async () => {
  const files = [0, 1, 65_534, 65_535, 65_536, 131_070, 200_000].map((size) => [
    `報告/${size}`,
    randomBytes(size),
  ]);
  const inPieces = (bytes) =>
    new Blob([0, 7, 65_535].map((at, n, all) => bytes.subarray(at, all[n + 1])));
  const entries = files.map(([path, bytes]) => ({ path, data: inPieces(bytes) }));
  const zip = await collect((out) => writeZip(each({ path: "報告" }, ...entries), out));

  const expected = [
    ["報告/", ""],
    ...files.map(([path, bytes]) => [path, bytes.toString("base64")]),
  ];
  expect(readAsStream(await bytesOf(zip))).toEqual(expected);
  expect(await readByDirectory(zip)).toEqual(expected);
  expect(
    zipLength([
      { path: "報告/", size: 0 },
      ...files.map(([path, { length }]) => ({ path, size: length })),
    ]),
  ).toBe(zip.size);
});

test("an archive can be read from its front", async () => {
  const archive = await writeArchive(
    "id",
    Uint8Array.of(1),
    each({ hash: "a", blob: new Blob(["x"]) }),
  );
  const paths = readAsStream(await bytesOf(archive)).map(([path]) => path);
  expect(paths).toEqual(["regraft.json", "history", "files/a"]);
});

test("an entry of over 4 GiB, and the one after it, get ZIP64 fields", async () => {
  const piece = new Uint8Array(1 << 16);
  const size = 2 ** 32;
  const members = [
    { path: "large", size, read: () => Array(size / piece.length).fill(piece) },
    { path: "small", size: 1, read: () => [Uint8Array.of(1)] },
  ];
  const records = [];
  let length = 0;
  for await (const bytes of encodeZip(members, () => 0)) {
    length += bytes.length;
    if (bytes.length < piece.length) records.push(Buffer.from(bytes));
  }
  const wide = (bytes, ...offsets) => offsets.map((at) => Number(bytes.readBigUInt64LE(at)));
  const [local, descriptor, , , , large, small] = records;
  const deflated = size + 5 * 65_538;
  expect(length).toBe(zipLength(members));
  expect(wide(descriptor, 8, 16)).toEqual([deflated, size]);
  expect(wide(large, 55, 63)).toEqual([size, deflated]);
  expect(wide(small, 55)).toEqual([local.length + deflated + descriptor.length]);
});

test.each([2, 4])("3 bytes that claim to be %i abort the zip", async (size) => {
  const abort = vi.fn();
  const data = { size, stream: () => new Blob(["abc"]).stream() };
  const writing = writeZip(each({ path: "a", data }), new WritableStream({ abort }));
  await expect(writing).rejects.toThrow(`a does not have the ${size} bytes`);
  expect(abort).toHaveBeenCalledOnce();
});

test("a failed write is thrown as it came, and stops the reading", async () => {
  const [cancel, full] = [vi.fn(), new Error("The disk is full.")];
  const pull = (controller) => controller.enqueue(new Uint8Array(1000));
  const data = { size: 1e9, stream: () => new ReadableStream({ pull, cancel }) };
  const out = new WritableStream({
    write: ({ length }) => (length < 1000 ? undefined : Promise.reject(full)),
  });
  await expect(writeZip(each({ path: "a", data }), out)).rejects.toBe(full);
  expect(cancel).toHaveBeenCalledOnce();
});
