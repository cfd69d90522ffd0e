import { TextReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import { expect, test } from "vitest";
import { unzip } from "./unzip.js";

const CENTRAL_HEADER = Buffer.from("PK\x01\x02");

/** Each entry is `[name, text, options]`. A name's characters are its bytes, with no UTF-8 flag. */
async function zipOf(...entries) {
  const encodeText = (name) => Buffer.from(name, "latin1");
  const options = { useWebWorkers: false, useUnicodeFileNames: false, encodeText };
  const zip = new ZipWriter(new Uint8ArrayWriter(), options);
  for (const [name, text = "", more] of entries) {
    await zip.add(name, name.endsWith("/") ? undefined : new TextReader(text), more);
  }
  return Buffer.from(await zip.close());
}

async function extract(bytes, language = "en") {
  const { entries, skipped } = await unzip(new Blob([bytes]), "pack.zip", () => {}, language);
  const paths = (entry) =>
    entry.children?.length
      ? entry.children.flatMap(paths).map((p) => `${entry.name}/${p}`)
      : [entry.name];
  return { paths: entries.flatMap(paths), skipped };
}

/** Makes the first entry claim that it expands to `size`. */
function claiming(bytes, size) {
  bytes.writeUInt32LE(size, bytes.indexOf(CENTRAL_HEADER) + 24);
  return bytes;
}

test("a zip becomes one folder, with its empty folders, and without macOS's litter", async () => {
  const loose = await zipOf(["./a"], ["b\\c"], ["empty/"], ["__proto__/x"]);
  expect((await extract(loose)).paths).toEqual([
    "pack/a",
    "pack/b/c",
    "pack/empty",
    "pack/__proto__/x",
  ]);
  expect((await extract(await zipOf(["top/a"], ["__MACOSX/top/._a"]))).paths).toEqual(["top/a"]);
});

test("entries that escape, link, are locked or go too deep are named, and the rest go on", async () => {
  const escapes = ["../a", "b/../../a", "/etc/a", "C:\\a", "..\\a"].map((name) => [name]);
  const others = [
    ["link", "/etc", { unixMode: 0o120777 }],
    ["locked", "x", { password: "p" }],
    [`${"d/".repeat(101)}a`],
  ];
  const { paths, skipped } = await extract(await zipOf(...escapes, ...others, ["fine"]));
  expect(paths).toEqual(["pack/fine"]);
  expect(skipped.map((line) => line.replace(/.*” /, ""))).toEqual([
    ...escapes.map(() => "points outside the folder."),
    "is a symbolic link.",
    "needs a password.",
    "is more than 100 folders deep.",
  ]);
});

test("a zip that expands past the limit is refused, and an entry is held to what it claims", async () => {
  const bomb = () => zipOf(["zeros", "0".repeat(1 << 20)], ["fine", "x"]);
  await expect(extract(claiming(await bomb(), 2 ** 31))).rejects.toThrow(/2 GiB.*limit is 1 GiB/);
  expect(await extract(claiming(await bomb(), 10))).toEqual({
    paths: ["pack/fine"],
    skipped: [expect.stringMatching(/“zeros” is damaged/)],
  });
  await expect(extract((await bomb()).subarray(0, 100))).rejects.toThrow(/cut short/);
});

test.each([
  ["報告.txt", "e5a0b1e5918a", "en"],
  ["café.txt", "63616682", "en"],
  ["résumé.txt", "728273756d82", "en"],
  ["Größe.txt", "477294e165", "de"],
  ["報告.txt", "95f18d90", "en"],
  ["あい.txt", "82a082a2", "en"],
  ["Отчёт.txt", "8ee2e7f1e2", "en"],
  ["보고서.txt", "bab8b0edbcad", "en"],
  ["报告.txt", "b1a8b8e6", "zh-CN"],
  ["報告.txt", "b3f8a769", "zh-TW"],
  ["Año.txt", "41a46f", "en"],
  ["Año Índice.txt", "41a46f20d66e64696365", "en"],
  ["Relatório ação.txt", "52656c6174a272696f206187c66f", "en"],
  ["Søren.txt", "539b72656e", "da"],
  ["Nº 1 ÉTÉ.txt", "4ea7203120905490", "fr"],
  ["1920×1080.txt", "313932309e31303830", "en"],
  ["Þórður.txt", "e8a272d07572", "is"],
  ["50¢.txt", "35309b", "en"],
  ["Łódź.txt", "9da264ab", "en"],
  ["Książka.txt", "4b7369a5be6b61", "de"],
  ["był.txt", "627988", "pl"],
  ["Příliš žluťoučký.txt", "50fda16c69e720a76c759c6f759f6bec", "en"],
  ["Győr.txt", "47798b72", "en"],
  ["Košice.txt", "4b6fe7696365", "en"],
  ["テスト.txt", "836583588367", "en"],
  ["да.txt", "a4a0", "en"],
])(
  "without the UTF-8 flag, %s is read from %s in a browser set to %s",
  async (name, hex, language) => {
    const zip = await zipOf([`${Buffer.from(hex, "hex").toString("latin1")}.txt`]);
    expect((await extract(zip, language)).paths).toEqual([`pack/${name}`]);
  },
);
