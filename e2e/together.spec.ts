import { ROOT } from "../src/crdt/index.js";
import { expect, test } from "./support/test.js";

async function bothSee(people, rows, tree?) {
  for (const person of people) await person.sees(rows, tree);
}

/** Runs `edits` with both people cut off, and then lets them meet again. */
async function whileApart(people, edits) {
  for (const person of people) await person.disconnect();
  await edits();
  for (const person of people) await person.reconnect();
}

test("a drop is one move operation, and shows on the other side", async ({
  first,
  second,
  program,
}) => {
  await first.create("folder", "Docs");
  await first.upload("plan.txt", "the plan");
  await second.sees(["Docs", "plan.txt"]);
  await expect.poll(() => program.doc.toJSON().children.length).toBe(2);
  const before = program.doc.version();

  await first.drag("plan.txt", "into", "Docs");
  await bothSee([first, second], ["Docs", "  plan.txt"]);
  const actions = () =>
    [...program.doc.history(before)].map((c) => c.operations.map((op) => op.action));
  await expect.poll(actions).toEqual([["move"]]);
  expect(program.doc.value(ROOT, "children")).toMatchObject([
    { kind: "folder", name: "Docs", children: [{ kind: "file", name: "plan.txt" }] },
  ]);
});

test("one file goes to two folders while apart, and ends in one", async ({ first, second }) => {
  await first.create("folder", "Left", "Right");
  await first.upload("note.txt", "only one");
  await second.sees(["Left", "Right", "note.txt"]);
  await whileApart([first, second], async () => {
    await first.drag("note.txt", "into", "Left");
    await first.sees(["Left", "  note.txt", "Right"]);
    // One more edit first gives this move the greater ID.
    await second.create("folder", "Extra");
    await second.drag("note.txt", "into", "Right");
  });
  await bothSee([first, second], ["Left", "Right", "  note.txt", "Extra"]);
});

test("the paper's Figure 1: crossing moves make no loop", async ({ first, second }) => {
  await first.create("folder", "A", "B", "C");
  await first.drag("C", "into", "A");
  await second.sees(["A", "  C", "B"]);
  await whileApart([first, second], async () => {
    await first.drag("B", "above", "C");
    await first.sees(["A", "  B", "  C"]);
    await second.drag("A", "into", "B");
    await second.sees(["B", "  A", "    C"]);
  });
  // The actors are random, so either of the paper's outcomes (c) and (d) is right.
  const outcomes = ["A|  B|  C", "B|  A|    C"];
  const views = () => Promise.all([first, second].map(async (p) => (await p.rows()).join("|")));
  await expect
    .poll(async () => {
      for (const person of [first, second]) await person.unfoldAll();
      const [mine, theirs] = await views();
      return mine === theirs && outcomes.includes(mine);
    })
    .toBe(true);
});

test("a rename and a move of one item both hold", async ({ first, second }) => {
  await first.create("folder", "Archive");
  await first.upload("NOTES.txt", "notes");
  await second.sees(["Archive", "NOTES.txt"]);
  await whileApart([first, second], async () => {
    await first.rename("NOTES.txt", "notes.txt");
    await second.drag("NOTES.txt", "into", "Archive");
  });
  await bothSee([first, second], ["Archive", "  notes.txt"]);
});

test("both reorder one list while the relay is down, and it restarts", async ({
  first,
  second,
  relay,
  arrive,
}) => {
  await first.create("list", "Launch");
  await first.addTasks("one", "two", "three", "four");
  await second.row("Launch").click();
  await second.sees(["one", "two", "three", "four"], "Tasks");
  const link = await first.link();

  await first.saved();
  for (const person of [first, second]) await person.hasWholeApp();
  await relay.kill();
  await first.drag("one", "below", "three");
  await second.drag("four", "above", "two");
  await second.row("two").getByRole("checkbox").check();
  await expect(first.sync).toHaveText("Offline · 1 change kept on this device");
  await expect(second.sync).toHaveText("Offline · 2 changes kept on this device");

  await relay.start();
  await bothSee([first, second], ["four", "two", "three", "one"], "Tasks");
  await expect(first.row("two")).toBeChecked();

  for (const person of [first, second]) await person.disconnect();
  await relay.restart();
  const third = await arrive(link);
  await third.row("Launch").click();
  await third.sees(["four", "two", "three", "one"], "Tasks");
});

test("what is moved into a folder that someone deletes is in the trash, and comes back", async ({
  first,
  second,
}) => {
  await first.create("folder", "Doomed");
  await first.upload("keep.txt", "keep");
  await second.sees(["Doomed", "keep.txt"]);
  await whileApart([first, second], async () => {
    await first.choose("Doomed", "Delete");
    await second.drag("keep.txt", "into", "Doomed");
  });
  await bothSee([first, second], []);
  await second.button("Trash").click();
  await second.button("Restore").click();
  await bothSee([first, second], ["Doomed", "  keep.txt"]);
});

test("two people who open a new workspace at once find its first content once", async ({
  first,
  arrive,
  program,
}) => {
  const link = await first.link();
  const others = await Promise.all([arrive(link), arrive(link)]);
  for (const [at, person] of others.entries()) await person.create("folder", `From ${at}`);
  await expect.poll(() => program.doc.toJSON().children.length).toBe(2);
  expect(program.doc.conflicts(ROOT, "children")).toEqual([]);
});

test("what another program writes is kept, and crashes nothing", async ({ first, program }) => {
  const strange = [
    7,
    { kind: "hologram", name: "From the future" },
    { kind: "folder", name: { not: "text" }, children: "none" },
    { kind: "file", name: "odd.bin", content: [], extra: true },
    { kind: "folder", name: "<img src=x onerror=alert(1)>", children: [] },
  ];
  await expect.poll(() => program.doc.get(ROOT, "children")).toBeTruthy();
  const children = program.doc.get(ROOT, "children");
  program.doc.change((tx) => strange.forEach((item, at) => tx.insert(children, at, item)));
  await first.sees(["Untitled", "From the future", "Untitled", "odd.bin", strange[4].name]);
  for (const row of await first.tree().getByRole("treeitem").all()) await row.click();

  await first.drag("odd.bin", "into", strange[4].name);
  await expect
    .poll(() => program.doc.toJSON(children))
    .toEqual([...strange.slice(0, 3), { ...strange[4], children: [strange[3]] }]);
});
