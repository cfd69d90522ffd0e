/** Lists as other programs write them. */
import { describe, expect, test } from "vitest";
import { readList, writeMarkdown, writeOpml } from "./lists.js";

const read = (name, text) => readList(name, Buffer.from(text));
const nesting = ({ children }) =>
  children.map((task) => task.name + (task.children.length ? `(${nesting(task)})` : "")).join("|");
const task = (name, more) => ({ kind: "task", name, done: false, children: [], ...more });

describe.each(["l.md", "l.txt"])("in %s", (name) => {
  test("Word's bullets are markers", () => {
    const text = "\uf0b7\ta\n\to\tb\n\t\t§\tc\n\t\t\uf0a7 d\n·  e\n\tØ  f";
    expect(nesting(read(name, text))).toBe("a(b(c|d))|e(f)");
  });

  test("a terminal's colours are left out", () => {
    const text =
      "\x1b[1;32m- [x] a\x1b[0m\n  - \x1b[38;5;1mb\x1b[m\x1b[K\n- [ ] water the plants\n";
    expect(read(name, text + "- and one more\n".repeat(5)).children[0]).toEqual(
      task("a", { done: true, children: [task("b")] }),
    );
  });

  test.each(['"a note"', '"a note\n  in two lines"', "> a note", "\n  > a note\n"])(
    "bullets at the indent of %j stay under their parent",
    (note) => {
      const [parent, next] = read(
        name,
        `- Parent\n  ${note}\n  - a\n    - b\n  - c\n- Next`,
      ).children;
      expect(nesting({ children: parent.children.slice(-2) })).toBe("a(b)|c");
      expect(next.name).toBe("Next");
    },
  );
});

test("a letter before a tab is no bullet if it is the only one and a number follows", () => {
  expect(nesting(read("l.txt", "BGB\n§\t12\nmore"))).toBe("BGB|§\t12|more");
});

describe("Workflowy's OPML", () => {
  const escape = (html) => html.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
  const opml = (html, head = "<ownerEmail>a@example.com</ownerEmail>", note = "") =>
    `<opml><head>${head}</head><body><outline text="${escape(html)}" _note="${escape(note)}"/></body></opml>`;
  const first = (...parts) => read("l.opml", opml(...parts)).children[0];
  const time = (words, more = "") =>
    `<time startYear="2027" startMonth="1" startDay="4"${more}>${words}</time>`;

  test.each([
    ['<b>a <i>b</i></b> <u>c</u> <span class="colored c-red">d</span>', "a b c d"],
    ["1 &lt; 2 &amp;&amp; &lt;b&gt; &amp;lt;", "1 < 2 && <b> &lt;"],
    ["<s>Monday</s> run <code>ls</code>", "~~Monday~~ run `ls`"],
    [
      '<a href="https://a.example/?b=1&amp;c"><b>the</b> plan</a>',
      "[the plan](https://a.example/?b=1&c)",
    ],
    ['see <a href="https://a.example">https://a.example</a>', "see https://a.example"],
    ["<a href='https://a.example/b (c)'>[1]</a>", "[1] (https://a.example/b%20%28c%29)"],
    ['ask <mention id="12"> </mention>', "ask @12"],
    ["<b>never closed, <i>a</b> b</i></u>", "never closed, a b"],
    ["List<Item>", "List<Item>"],
    ['<time startYear="2027" startMonth="2" startDay="30">then</time>', "then"],
  ])("%s", (html, name) => expect(first(html)).toEqual(task(name)));

  test.each([
    [`Pay rent ${time("Mon, Jan 4")} `, "Pay rent", "2027-01-04"],
    [`Pay <b>rent ${time("Mon, Jan 4")}</b>`, "Pay rent", "2027-01-04"],
    [`On ${time("Jan 4")} pay rent`, "On Jan 4 pay rent", "2027-01-04"],
    [time("Jan 4"), "Jan 4", "2027-01-04"],
    [`Call ${time("Jan 4 at 1pm", ' startHour="13"')}`, "Call Jan 4 at 1pm", "2027-01-04"],
    [
      `Trip ${time("Jan 4 - 9", ' endYear="2027" endMonth="01" endDay="09"')}`,
      "Trip Jan 4 - 9",
      "2027-01-09",
    ],
  ])("%s", (html, name, due) => expect(first(html)).toEqual(task(name, { due })));

  test("has HTML in its notes too", () => {
    expect(first("a", undefined, "<b>1</b> &lt; 2\n3").note).toBe("1 < 2\n3");
  });

  test("in another program's file, only a text that is plainly HTML is read so", () => {
    const head = "<title>t</title><flavor>other</flavor>";
    expect(first("fix the <b> tag", head).name).toBe("fix the <b> tag");
    expect(first("<b>a</b>", head).name).toBe("a");
  });

  test("our own exports keep their tags as text, and give every outline a text", () => {
    const list = {
      kind: "list",
      name: "l",
      children: [task("<b>a</b> &lt;", { note: time("x") }), task("")],
    };
    expect(read("l.opml", writeOpml(list))).toEqual(list);
    expect(writeOpml(list)).toContain('<outline text=""/>');
  });
});

describe("a Logseq page", () => {
  test("gives ticks, due dates and clean names", () => {
    const page = `tags:: home
## Garden
collapsed:: true
	- DONE Dig [[Pond]]
	  id:: 6550ef35-0000-4f3a-9c6b-88517e52d052
	  :LOGBOOK:
	  CLOCK: [2027-01-01 Fri 10:00:00]--[2027-01-01 Fri 11:00:00] =>  01:00:00
	  :END:
		- TODO [#A] Line it
		  collapsed:: true
		  SCHEDULED: <2027-01-02 Sat>
		  DEADLINE: <2027-1-4 Mon>
		  assignee:: Ana
		  cost:: 40
		  Ask first.
	- ### LATER Water
	  SCHEDULED: <2027-01-05 Tue .+1d>
	  :LOGBOOK:
	  * State "DONE" from "LATER" [2027-01-04 Mon 09:00]
	  :END:
	- WAITING Seeds
	- CANCELED Hens
	- logseq.order-list-type:: number
	  TODOS stay
	- \`\`\`yaml
	  - TODO no
	    id:: 1
	  \`\`\`
	  collapsed:: true`;
    const lineIt = task("[#A] Line it", {
      due: "2027-01-04",
      assignee: "Ana",
      note: "SCHEDULED: <2027-01-02 Sat>\ncost:: 40\nAsk first.",
    });
    const children = [
      task("Dig [[Pond]]", {
        done: true,
        note: expect.stringMatching(/^CLOCK: .*:00$/),
        children: [lineIt],
      }),
      task("Water", {
        due: "2027-01-05",
        note: expect.stringMatching(/^SCHEDULED: .*\n\* State .*\]$/),
      }),
      task("Seeds", { note: "State: WAITING" }),
      task("Hens", { done: true, note: "State: CANCELED" }),
      task("TODOS stay"),
      task("", { note: "```yaml\n- TODO no\n  id:: 1\n```" }),
    ];
    expect(read("Home.md", page)).toEqual({
      kind: "list",
      name: "Home",
      note: "tags:: home",
      children: [task("Garden", { children })],
    });
  });

  test("is not seen in ordinary sentences, nor in our own exports", () => {
    expect(nesting(read("l.md", "- NOW or never\n- TODO: this\n- std::map"))).toBe(
      "NOW or never|TODO: this|std::map",
    );
    const list = {
      kind: "list",
      name: "l",
      children: [task("DONE deal", { note: "collapsed:: true\n:LOGBOOK:" })],
    };
    expect(read("l.md", writeMarkdown(list))).toEqual(list);
  });
});

test("a person's name that is too long stays as text", () => {
  const person = "x".repeat(101);
  expect(read("l.md", `- a [assignee:: ${person}]`).children).toEqual([
    task(`a [assignee:: ${person}]`),
  ]);
  const opml = `<opml><body><outline text="a" _assignee="${person}"/></body></opml>`;
  expect(read("l.opml", opml).children).toEqual([task("a", { note: `Assignee: ${person}` })]);
});
