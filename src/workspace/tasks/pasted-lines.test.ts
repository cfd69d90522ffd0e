import { expect, test } from "vitest";
import { newList, newTask } from "../commands.js";
import { MAX_NAME_LENGTH } from "../names.js";
import { linesFromTasks } from "./copied-lines.js";
import { describeShortened, tasksFromLines } from "./pasted-lines.js";
import { holding } from "../testing/tiny-trees.js";

const sketch = (tasks) =>
  tasks
    .map(({ name, children }) => name + (children.length ? `(${sketch(children)})` : ""))
    .join("|");

test.each([
  "E. coli results\nbuy stamps\n24.12. wrap presents",
  "J. Smith\nK. Jones\nL. Brown",
  "A. Smith\nB. Jones\nJ. Doe",
  "12. Mai\n13. Mai\n14. Mai",
  "1. Mai\n2. Mai",
  "1.1. party\n1.2. rent",
  "1. FC Köln\ntickets",
  "2019. A good year\n(c) Acme",
  "dinner\n+ 2 guests",
  "# of guests\nchairs",
  "o carro\n§ 12 BGB\n-5 °C",
])("pasting %j keeps every line whole and flat", (text) => {
  expect(sketch(tasksFromLines(text))).toBe(text.replaceAll("\n", "|"));
});

test.each([
  ["a\r\nb\r\n\r\n", "a|b"],
  ["a\n\tb\n\t\tc\nd", "a(b(c))|d"],
  ["  \n", ""],
  ["- a", "a"],
  ["a\n- [x] b\n- c", "a|b|c"],
  ["# A\n- b\n## C\nd", "A(b|C(d))"],
  ["1. a\n2. E. coli\n24.12. c\n3. d", "a|E. coli|24.12. c|d"],
  ["1. a\n1. b", "a|b"],
  ["7. a\n8. b\n9. c", "a|b|c"],
  ["1. a\n   a. b\n      i. c\n      ii. d\n2. e", "a(b(c|d))|e"],
  ["I. a\n  A. b\n  B. c\nII. d", "a(b|c)|d"],
  ["1. a\n  1.1. b\n  1.2. c\n2. d\n  24.12. e", "a(b|c)|d(24.12. e)"],
  ["- a\n  A. Smith\n- 12. Mai", "a(A. Smith)|12. Mai"],
  ["·\ta\n\to\tb\n\t\t§\tc\n\uf0b7 d\no\xa0\xa0 e\vf", "a(b(c))|d|e|f"],
])("pasting %j gives %s", (text, expected) => expect(sketch(tasksFromLines(text))).toBe(expected));

test("an overlong line is kept whole in the note, with a word for the user", () => {
  const line = "x".repeat(MAX_NAME_LENGTH + 500);
  const tasks = tasksFromLines(`a\n  ${line}`);
  expect(tasks[0].children[0].note).toBe(line);
  expect(describeShortened(tasks)).toMatch(/^A line has over [\d,]+ characters/);
  expect(describeShortened(tasksFromLines("and so on…"))).toBeUndefined();
});

test("copied tasks paste as they were", () => {
  const tasks = [
    { ...newTask("E. coli", [newTask(""), newTask("- b", [], true)]), due: "2027-01-04" },
    { ...newTask("write [due:: 2027-01-04]"), assignee: "A [B] &#1; \\" },
    newTask("write [assignee:: C\\]"),
  ];
  const [workspace, { list }] = holding(newList("list", tasks));
  expect(tasksFromLines(linesFromTasks(workspace, workspace.childrenOf(list)))).toEqual(tasks);
});
