import fc from "fast-check";
import { fromMarkdown } from "mdast-util-from-markdown";
import { describe, expect, test } from "vitest";
import { readList, writeMarkdown, writeOpml } from "./lists.js";
import { tasksOf } from "./outline.js";

const read = (name, text, encoding) => readList(name, Buffer.from(text, encoding));

/** A list on one line, as in `a(b✓ c{its note}) d`. */
function sketch({ children }) {
  const part = (task) =>
    task.name +
    (task.done ? "✓" : "") +
    (task.note ? `{${task.note}}` : "") +
    (task.children.length > 0 ? `(${sketch(task)})` : "");
  return children.map(part).join(" ");
}

describe.each(["l.md", "l.MD", "l.txt", "l"])("%s as people save it", (name) => {
  const clean = "- [ ] café\n  - [x] b\n    - c\n  - d\n- [X] e\n";
  test.each([
    ["clean", clean],
    ["a byte-order mark", `\ufeff${clean}`],
    ["UTF-16", `\ufeff${clean}`, "utf16le"],
    ["Windows-1252", clean, "latin1"],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["tabs", clean.replaceAll("  ", "\t")],
    ["deep indents", clean.replaceAll("  ", "\t\t")],
    ["uneven indents", "- café\n     - [x] b\n       - c\n   - d\n- [x] e"],
    ["a margin", clean.replace(/^/gm, "      ")],
    ["any bullet", "* café\n  • ☑ b\n    ◦c\n  – d\n+ [x] e"],
    ["any numbering", "7. café\n  a) [x] b\n    (iv) c\n  1.2. d\n10) [x] e"],
    ["bare boxes", "[] café\n  [x] b\n    -[ ] c\n  ☐ d\n[x] e"],
    ["blank lines", `\n\n${clean.replaceAll("\n", " \n\n")}`],
    ["a title", `# Plan\n\n${clean}`],
    ["an underlined title", `Plan\n====\n${clean}`],
    ["a bare title", `Plan\n\n${clean}`],
  ])("%s", (_, text, encoding) => {
    expect(sketch(read(name, text, encoding))).toBe("café(b✓(c) d) e✓");
  });
});

describe("Markdown", () => {
  test.each([
    ["headings", "# A\n- a\n### B\n## C\n- c\n# D", "A(a B C(c)) D"],
    ["underlined headings", "A\n---\n- a\n\nB\n---\n- b\n\n***", "A(a) B(b)"],
    ["prose", "## A\none\ntwo\n\n- a\n\n  three\n\nfour", "A{one\ntwo\n\nfour}(a{three})"],
    ["a wrapped name", "- one\n  two\n- b", "one two b"],
    ["fenced code", "- a\n  ```\n  - no\n\n   # \\*\n  ```\n- b", "a{```\n- no\n\n # \\*\n```} b"],
    ["a fence left open", "- a\n  ~~~\n  x\n- b", "a{~~~\nx} b"],
    ["an item that is code", "- ```js\n  - no\n  ```\n- ~~~ b ~~~", "{```js\n- no\n```} ~~~ b ~~~"],
    ["indented code", "## A\n\n    - no\n\n- a", "A{- no}(a)"],
    ["a comment", "- a\n  <!--\n  - no\n  -->", "a{<!--\n- no\n-->}"],
    ["a table", "- a\n  |x|\n  |-|", "a{|x|\n|-|}"],
    ["a quoted list", "> - a\n>   - [x] b", "a(b✓)"],
    ["a year", "## A\nsince\n2019. Yes", "A{since\n2019. Yes}"],
    ["markup", "- **a** [b](c) `\\&amp;` \\* &amp; C:\\", "**a** [b](c) `\\&amp;` * & C:\\"],
    ["no name", "- [x]\n-", "✓ "],
    ["an initial", "- a\n\nE. coli\n\n24.12. x", "a"],
    ["a day", "12. Mai\n\n- a", "12. Mai a"],
    ["lazy numbers", "3. a\n3. b", "a b"],
  ])("%s", (_, text, expected) => expect(sketch(read("l.md", text))).toBe(expected));

  test("a title names the list, and what stands above the tasks is its note", () => {
    const list = read("l.md", "---\ntags:\n- x\n---\n# Plan\nWhy.\n- a");
    expect(list).toMatchObject({ name: "Plan", note: "tags:\n- x\n\nWhy." });
    expect(read("My list.md", "- a").name).toBe("My list");
  });

  test("code or a comment that is left open above more items is refused", () => {
    expect(() => read("l.md", "- a\n\n```\nx\n\n- b")).toThrow(/^Line 3: .*never closed/);
    expect(() => read("l.md", "<!--\n- b")).toThrow(/^Line 1: .*never closed/);
  });

  test("a name that is too long is kept whole in the note", () => {
    const [{ name, note }] = read("l.md", `- ${"x".repeat(3000)}`).children;
    expect([name.length, note.length]).toEqual([2000, 3000]);
  });
});

test("in plain text every line is a task, as it was typed", () => {
  expect(sketch(read("l.txt", "a\n b \\*\n  1.5 kg\nd"))).toBe("a(b \\*(1.5 kg)) d");
  expect(sketch(read("l.txt", "Home:\n- a\nWork:\n- [COMPLETE] b"))).toBe("Home: a Work: b✓");
  expect(sketch(read("l.txt", "E. coli\nstamps\n24.12. wrap"))).toBe("E. coli stamps 24.12. wrap");
});

describe.each(["l.md", "l.txt"])("details in %s", (name) => {
  test.each([
    ["a [due:: 2027-01-04] [assignee:: Ana Lima]", ["a", "2027-01-04", "Ana Lima"]],
    ["a  [Assignee::Ana]  [due::2027-01-04]  ", ["a", "2027-01-04", "Ana"]],
    ["[due:: 2027-01-04]", ["", "2027-01-04", undefined]],
    ["a [due:: 2027-02-30]", ["a [due:: 2027-02-30]", undefined, undefined]],
    ["a [due:: 2027-01-04] b", ["a [due:: 2027-01-04] b", undefined, undefined]],
    ["a [assignee:: B] [assignee:: C]", ["a [assignee:: B]", undefined, "C"]],
  ])("%s", (line, expected) => {
    const [task] = read(name, `- [ ] ${line}`).children;
    expect([task.name, task.due, task.assignee]).toEqual(expected);
  });
});

test("details end a task's line in Markdown", () => {
  const list = read(
    "Trip.opml",
    '<opml><body><outline text="a" _assignee="Ana" _due="2027-01-04"/><outline _due="soon"/></body></opml>',
  );
  expect(writeMarkdown(list)).toBe(
    "# Trip\n\n- [ ] a [due:: 2027-01-04] [assignee:: Ana]\n- [ ]\n\n  Due: soon\n",
  );
});

describe("OPML", () => {
  const opml = (body, head = "") => `${head}<opml version="2.0">\n<body>\n${body}\n</body></opml>`;

  test("keeps notes, ticks and links", () => {
    const body = `<outline text="a &amp; b" _note="1&#10;2"><outline text="007" _complete="true"/></outline>
      <outline text='c' _status="checked"/><outline title="d" _status="indeterminate" url="u"/>`;
    expect(sketch(read("l.OPML", opml(body)))).toBe("a & b{1\n2}(007✓) c✓ d{u}");
  });

  test("follows a declared encoding, unless the file has since been saved as Unicode", () => {
    const declaring = (text) =>
      opml(`<outline text="${text}"/>`, '\n<?xml version="1.0" encoding="ISO-8859-2"?>');
    expect(sketch(read("l.opml", declaring("\xb3"), "latin1"))).toBe("ł");
    expect(sketch(read("l.opml", declaring("ł")))).toBe("ł");
    expect(sketch(read("l.txt", `\ufeff${declaring("ł")}`, "utf16le"))).toBe("ł");
  });

  test.each([
    [opml('<outline text="a">'), /^Line 4: .*outline/],
    ['<opml>\n<body>\n<outline text="a"/>\n', /^Line 3: .*cut short/],
    [opml("", '\n<!DOCTYPE opml [<!ENTITY x SYSTEM "secret.txt">]>'), /^Line 2: .*entity/],
    ["<html></html>", /not OPML/],
    [opml("<outline>".repeat(9000) + "</outline>".repeat(9000)), /nested/],
    [" \n", /empty/],
  ])("refusal %#", (text, message) => expect(() => read("l.opml", text)).toThrow(message));
});

test("refuses what is not text, or is nested too deeply", () => {
  expect(() => read("l.md", "PK\x03\x04\0\0\0\0")).toThrow(/not text/);
  const stairs = Array.from({ length: 600 }, (_, depth) => `${" ".repeat(depth)}a`).join("\n");
  expect(() => read("l.txt", stairs)).toThrow(/^Line 502: .*nested/);
});

describe("export and then import", () => {
  const awkward = fc.constantFrom(
    ..."\n\n\n\r\t  \0\x01\x85\xa0\u2028\ufeff\uffff\ufffd`\\#-*+>=<&;|\"'~•☑a1.é🙂",
    ...["\ud800", "\n\n", "```", "\n```\n", "~~~", "- ", "[x] ", "1. ", "1.2)", "---", "    "],
    ...["&amp;", "&#10;", "<!--", "-->", "]]>", "# ", "<!ENTITY", "2019. ", "a: "],
    ...[
      " [due:: 2027-01-04]",
      " [assignee:: a]",
      "[assignee::",
      "]",
      "E. ",
      "o  ",
      "TODO ",
      "id:: ",
      "<b>",
      "</b>",
      "\x1b[0m",
    ],
  );
  const text = fc.oneof(
    { weight: 5, arbitrary: fc.string({ unit: awkward, minLength: 1 }) },
    { weight: 1, arbitrary: fc.string({ unit: "binary", minLength: 1 }) },
    { weight: 1, arbitrary: fc.string({ unit: awkward }).map((code) => `\`\`\`\n${code}\n\`\`\``) },
  );
  const task = {
    name: fc.oneof({ weight: 9, arbitrary: text }, { weight: 1, arbitrary: fc.constant("") }),
    done: fc.boolean(),
    due: fc.constantFrom(undefined, "2027-01-04"),
    assignee: fc.option(
      text.filter((name) => name.trim() !== ""),
      { nil: undefined, freq: 2 },
    ),
  };
  const item = (kind, depth, more) =>
    fc.record(
      {
        kind: fc.constant(kind),
        name: text,
        note: text,
        children:
          depth > 0 ? fc.array(item("task", depth - 1, task), { maxLength: 3 }) : fc.constant([]),
        ...more,
      },
      { requiredKeys: ["kind", "name", "children", ...Object.keys(more)] },
    );
  const lists = item("list", 3, {});
  const settings = { seed: 7, numRuns: 400 };

  test.each([
    ["l.md", writeMarkdown],
    ["l.opml", writeOpml],
  ])("gives the same list through %s", (name, write) => {
    const isSame = (list) => void expect(read(name, write(list))).toEqual(list);
    fc.assert(fc.property(lists, isSame), settings);
  });

  test("a CommonMark parser finds the same nesting in the Markdown, and no HTML", () => {
    const walk = (node, depth) => [
      ...(node.type === "listItem" ? [depth++] : node.type === "html" ? [node.value] : []),
      ...(node.children ?? []).flatMap((child) => walk(child, depth)),
    ];
    const agrees = (list) => {
      const depths = Array.from(tasksOf(list), ([, depth]) => depth);
      expect(walk(fromMarkdown(writeMarkdown(list)), 0)).toEqual(depths);
    };
    fc.assert(fc.property(lists, agrees), { ...settings, numRuns: 100 });
  });
});
