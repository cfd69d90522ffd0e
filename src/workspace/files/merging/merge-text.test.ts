import { describe, expect, test } from "vitest";
import { Random } from "../../../crdt/testing/random.js";
import { lineEdits } from "./line-edits.js";
import { mergeLines } from "./merge-lines.js";
import { mergeText } from "./merge-text.js";

/** Merges in both orders, which must agree. */
function merged(base, one, other) {
  const result = mergeLines(base, one, other);
  expect(mergeLines(base, other, one)).toEqual(result);
  return result;
}

const numbered = (count, name = "line") =>
  Array.from({ length: count }, (_, at) => `${name} ${at}`);

describe("lines", () => {
  // A letter is a line, and a space is a blank one.
  test.each([
    ["different lines", "abcde", "Abcde", "abcdE", "AbcdE"],
    ["adjacent lines", "abc", "Abc", "aBc", "ABc"],
    ["alternate lines", "abcd", "AbCd", "aBcD", "ABCD"],
    ["an insertion above a changed line", "abc", "axbc", "aBc", "axBc"],
    ["an insertion between two changed lines", "ab", "AB", "axb", "AxB"],
    ["a deletion beside a changed line", "abc", "ac", "abC", "aC"],
    ["adjacent paragraphs deleted", "a b c d", "a c d", "a b d", "a d"],
    ["the same change", "abc", "aBc", "aBC", "aBC"],
    ["the same insertion, beside a change", "abc", "axBc", "axbc", "axBc"],
    ["the same paragraph added", "a b c", "A x b C", "a x b c", "A x b C"],
    ["the same one of two blank lines deleted", "a  bc", "A bC", "a bc", "A bC"],
    ["a deletion within another", "abcd", "ad", "abd", "ad"],
    ["an addition that goes further", "a", "ax", "axy", "axy"],
    ["lines changed among equal ones", "000000", "x0y000", "000z0w", "x0yz0w"],
    ["one line changed in two ways", "abc", "aXc", "aYc", undefined],
    ["a line changed and deleted", "abc", "aBc", "ac", undefined],
    ["two insertions at one place", "ab", "axb", "ayb", undefined],
    ["an insertion in a deleted block", "abcd", "ad", "abxcd", undefined],
  ])("%s", (_, base, one, other, expected) => {
    expect(merged([...base], [...one], [...other])?.join("")).toBe(expected);
  });

  test("random edits of different lines all merge, and those that both made count once", () => {
    for (let seed = 0; seed < 500; seed++) {
      const random = new Random(seed);
      const base = numbered(1 + random.below(12));
      const owners = base.map(() => random.pick(["one", "other", "both", "nobody", "nobody"]));
      const edits = base.map((line) =>
        random.pick([[`${line}!`], [`${line}!`], [line, `${line}+`], []]),
      );
      // Next to an edit of one's own, a shared one can be read in more than one way.
      for (const at of base.keys()) {
        if (owners[at] === "both") owners[at - 1] = owners[at + 1] = "nobody";
        // A line added above a deleted one reads as a change to that one, and the other way round.
        if (edits[at].length === 2) owners[at + 1] = "nobody";
      }
      const by = (...who) =>
        base.flatMap((line, at) => (who.includes(owners[at]) ? edits[at] : [line]));
      expect(merged(base, by("one", "both"), by("other", "both")), `seed ${seed}`).toEqual(
        by("one", "other", "both"),
      );
    }
  });

  test("among repeated lines, edits are exact, and a merge has each new line once", () => {
    const outcomes = { merged: 0, apart: 0 };
    for (let seed = 0; seed < 3000; seed++) {
      const random = new Random(seed);
      const some = () => random.pick([..."  abcd".slice(0, 3 + (seed % 4))]);
      const edit = (lines, fresh) =>
        lines.toSpliced(
          random.below(lines.length + 1),
          random.below(3),
          ...[fresh, some()].filter(() => random.chance(0.6)),
        );
      const base = Array.from({ length: random.below(16) }, some);
      const [one, other] = ["xy", "vw"].map((fresh) => [...fresh].reduce(edit, base));
      const replayed = lineEdits(base, one).reduceRight(
        (lines, { start, end, lines: added }) => lines.toSpliced(start, end - start, ...added),
        base,
      );
      expect([replayed, merged(base, one, base), merged(base, one, one)], `seed ${seed}`).toEqual([
        one,
        one,
        one,
      ]);
      const result = merged(base, one, other);
      outcomes[result ? "merged" : "apart"]++;
      const fresh = (lines) => lines.filter((line) => line > "u").sort();
      if (result) expect(fresh(result), `seed ${seed}`).toEqual(fresh([...one, ...other]));
    }
    expect(Math.min(outcomes.merged, outcomes.apart)).toBeGreaterThan(500);
  });

  test.each([
    ["different", (at) => `line ${at}`],
    ["one of seven", (at) => `line ${at % 7}`],
  ])("4,000 lines merge where half are blank and the rest %s", (_, name) => {
    const base = Array.from({ length: 4000 }, (_, at) => (at % 2 ? "" : name(at)));
    const mine = (lines) => lines.with(3998, "last").toSpliced(2, 0, "new", "");
    const theirs = base.with(0, "first").with(2000, "middle");
    expect(merged(base, mine(base), theirs)).toEqual(mine(theirs));
  });

  test("any number of new lines merge, but too much reordering is one edit", () => {
    const base = numbered(3000);
    const grown = (lines) => ["top", ...lines, ...numbered(50_000, "new")];
    expect(merged(base, grown(base), base.with(9, "x"))).toEqual(grown(base.with(9, "x")));
    const reversed = [base[0], ...base.slice(1).reverse()];
    expect(lineEdits(base, reversed)).toHaveLength(1);
    expect(merged(base, reversed, base.with(0, "x"))).toEqual(reversed.with(0, "x"));
    expect(merged(base, reversed, base.with(1500, "x"))).toBeUndefined();
  });
});

describe("bytes", () => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const latin = (text) => Buffer.from(text, "latin1");
  test.each([
    ["CRLF", "a\r\nb\r\n", "A\r\nb\r\n", "a\r\nB\r\n", "A\r\nB\r\n"],
    ["CR", "a\rb\r", "A\rb\r", "a\rB\r", "A\rB\r"],
    ["mixed line ends", "a\r\nb\nc", "A\r\nb\nc", "a\r\nb\nC", "A\r\nb\nC"],
    ["line ends that one side converted", "a\nb\n", "a\r\nb\r\n", "a\nB\n", "a\r\nB\r\n"],
    ["no last newline", "a\nb", "a\nb\nc", "a\nB", "a\nB\nc"],
    ["a last newline that one side added", "a\nb", "a\nb\n", "a\nB", "a\nB\n"],
    ["a side with no line end left", "a\r\nb", "b", "a\r\nb\r\nc", "b\r\nc"],
    ["every line deleted", "a\nb", "a", "b", ""],
    ["a byte-order mark", "\ufeffa\nb", "\ufeffx\na\nb", "\ufeffA\nb", "\ufeffx\nA\nb"],
    ["a mark that one side added", "a\nb", "\ufeffa\nb", "A\nb", "\ufeffA\nb"],
    ["UTF-16", ...["\ufeffa\n茶", "\ufeffA\n茶", "\ufeffa\n😀", "\ufeffA\n😀"].map(utf16)],
    ["UTF-16 that one side converted", utf16("\ufeffa\nb"), "a\nb", utf16("\ufeffa\né"), "a\né"],
    ["Windows-1252", ...["é\nb", "e\nb", "é\nè\x81", "e\nè\x81"].map(latin)],
    ["two encodings, one of them a guess", "a\nb", latin("é\nb"), "a\né", undefined],
    ["what is not text", "a\nb\n\0\0\0", "A\nb\n\0\0\0", "a\nB\n\0\0\0", undefined],
  ])("%s", (_, ...files) => {
    const [base, one, other, expected] = files.map((file) =>
      file === undefined ? file : new Uint8Array(Buffer.from(file)),
    );
    expect([mergeText(base, one, other), mergeText(base, other, one)]).toEqual([
      expected,
      expected,
    ]);
  });
});
