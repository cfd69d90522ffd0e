import { expectAccessible } from "./support/accessible.js";
import { expect, test } from "./support/test.js";

const log = (person) => person.page.getByRole("log", { name: "Merges" });
const remedy = (person, name) => log(person).getByRole("button", { name, exact: true }).click();

/**
 * `second` edits offline, while `first` edits too. Returns who was overruled, and then the other: where
 * the edits tie, that rests on their random actors.
 */
async function clash({ first, second }, firstDoes, secondDoes) {
  // The parts of the page that load on demand cannot be had once the network is cut.
  await second.page.waitForLoadState("networkidle");
  await second.disconnect();
  await firstDoes(first);
  await secondDoes(second);
  await first.saved();
  await second.reconnect();
  const isTold = async (person) => (await log(person).textContent()) !== "";
  await expect.poll(async () => (await isTold(first)) || isTold(second)).toBe(true);
  return (await isTold(first)) ? [first, second] : [second, first];
}

async function agree({ first, second }, rows, tree?) {
  for (const person of [first, second]) {
    await person.sees(rows, tree);
    await expect(log(person)).toHaveText("");
  }
}

async function withFolders(pair, ...names) {
  await pair.first.create("folder", ...names);
  await agree(pair, names);
}

const nameOf = ({ page }) =>
  page.evaluate(() => JSON.parse(localStorage.getItem("regraft.1.author")).author);

test("someone moved the same item elsewhere", async ({ first, second }) => {
  const pair = { first, second };
  await withFolders(pair, "A", "B", "x");
  const [loser, winner] = await clash(
    pair,
    (person) => person.drag("x", "into", "A"),
    (person) => person.drag("x", "into", "B"),
  );
  const [mine, theirs] = loser === first ? "AB" : "BA";
  const text = `You moved “x” to “${mine}”, but ${await nameOf(winner)} moved it to “${theirs}”`;
  await expect(log(loser)).toContainText(text);
  await expect(log(winner)).toHaveText("");
  await loser.page.reload();
  await expect(log(loser)).toContainText(text);
  await expectAccessible(loser);

  const at = (folder) => (folder === "A" ? ["A", "  x", "B"] : ["A", "B", "  x"]);
  await remedy(loser, "Move it to where you put it");
  await agree(pair, at(mine));
  await loser.press("ControlOrMeta+z");
  await agree(pair, at(theirs));
});

test("your move would have put a folder inside itself", async ({ first, second }) => {
  const pair = { first, second };
  await withFolders(pair, "A", "B");
  const [loser] = await clash(
    pair,
    (person) => person.drag("A", "into", "B"),
    (person) => person.drag("B", "into", "A"),
  );
  const [outer, inner] = loser === first ? "AB" : "BA";
  await expect(log(loser)).toContainText(`Your move of “${outer}” into “${inner}” was undone`);
  await loser.row(outer).press("ArrowLeft");
  await remedy(loser, "Show where both are now");
  await expect(log(loser)).toContainText(
    `“${outer}” is at the top level. “${inner}” is in “${outer}”.`,
  );
  await expect(loser.tree().getByRole("treeitem", { selected: true })).toHaveCount(2);

  // A dismissal outlives a reload: the notice that comes after it is the only one.
  await remedy(loser, "Dismiss");
  await agree(pair, [outer, `  ${inner}`]);
  await loser.page.reload();
  const other = loser === first ? second : first;
  await clash(
    { first: other, second: loser },
    (person) => person.choose(inner, "Delete"),
    (person) => person.rename(inner, "C"),
  );
  await expect(log(loser).getByRole("listitem")).toHaveText([/You renamed “C”/]);
});

test("you moved or made something in a folder that someone deleted", async ({ first, second }) => {
  const pair = { first, second };
  await withFolders(pair, "A", "x");
  await clash(
    pair,
    (person) => person.choose("A", "Delete"),
    async (person) => {
      await person.drag("x", "into", "A");
      await person.choose("A", "New folder");
      await person.typeName("new");
    },
  );
  const deleted = `but ${await nameOf(first)} deleted “A”`;
  await expect(log(second).getByRole("listitem")).toContainText([
    `You added “new” to “A”, ${deleted}`,
    `You moved “x” to “A”, ${deleted}`,
  ]);
  await remedy(second, "Restore “x”");
  await expect(log(second).getByRole("listitem")).toHaveCount(1);
  await remedy(second, "Restore “A”");
  await agree(pair, ["x", "A", "  new"]);
});

test("you renamed, ticked or replaced something that someone was deleting", async ({
  first,
  second,
}) => {
  const pair = { first, second };
  await first.create("list", "Plan");
  await first.addTasks("ship", "rest");
  await second.row("Plan").click();
  await agree(pair, ["ship", "rest"], "Tasks");
  await clash(
    pair,
    async (person) => {
      await person.choose("ship", "Delete");
      await person.choose("rest", "Delete");
    },
    async (person) => {
      await person.row("ship").getByRole("checkbox").click();
      await person.rename("rest", "sleep");
    },
  );
  await expect(log(second).getByRole("listitem")).toContainText([
    "You typed in “sleep”, but",
    `You ticked “ship”, but ${await nameOf(first)} deleted it`,
  ]);
  await remedy(second, "Restore “ship”");
  // The other notice withdraws itself when the one who deleted thinks better of it.
  await first.press("ControlOrMeta+z");
  for (const person of [first, second]) {
    await expect(person.row("sleep")).toBeVisible();
    await expect(person.row("ship").getByRole("checkbox")).toBeChecked();
    await expect(log(person)).toHaveText("");
  }
});

test("you deleted something, but a merge left it in the tree", async ({ first, second }) => {
  const pair = { first, second };
  await withFolders(pair, "A", "x");
  await clash(
    pair,
    (person) => person.drag("x", "into", "A"),
    (person) => person.choose("x", "Delete"),
  );
  await expect(log(second)).toContainText(
    `You deleted “x”, but ${await nameOf(first)} moved it to “A”`,
  );
  await second.sees(["A", "  x"]);
  await remedy(second, "Delete it again");
  await agree(pair, ["A"]);
});

test("two people gave one name different contents", async ({ first, second }) => {
  const pair = { first, second };
  await withFolders(pair, "A");
  const [loser, winner] = await clash(
    pair,
    (person) => person.rename("A", "one"),
    (person) => person.rename("A", "two"),
  );
  const [mine, theirs] = loser === first ? ["one", "two"] : ["two", "one"];
  await expect(log(loser)).toContainText(
    `${await nameOf(winner)} gave “${theirs}” different names`,
  );
  await expect(log(loser).getByRole("figure")).toContainText([mine, theirs]);
  await expectAccessible(loser);
  await remedy(loser, "Keep yours");
  await agree(pair, [mine]);
});

test("two people gave one file different contents", async ({ first, second }) => {
  const pair = { first, second };
  await first.upload("plan.txt", "start");
  await agree(pair, ["plan.txt"]);
  await second.row("plan.txt").click();
  await expect(second.page.getByRole("main")).toContainText("start");
  const replace = (text) => async (person) => {
    const file = { name: "new.txt", mimeType: "", buffer: Buffer.from(text) };
    await person.pick(() => person.choose("plan.txt", "Replace…"), file);
    await expect(person.page.getByText("Replaced “plan.txt”")).toBeVisible();
  };
  const [loser, winner] = await clash(pair, replace("one"), replace("two"));
  await expect(log(loser)).toContainText("gave “plan.txt” different contents");
  await remedy(loser, "See them side by side");
  for (const text of ["one", "two"]) {
    await expect(loser.page.getByRole("main").getByText(text, { exact: true })).toBeVisible();
  }
  await remedy(loser, "Keep both files");
  await agree(pair, ["plan.txt", "plan (version 2).txt"]);
  const copy = await winner.downloaded(() => winner.choose("plan (version 2).txt", "Download"));
  expect(String(copy.bytes)).toBe(loser === first ? "one" : "two");
});

test("you edited a JSON scalar that someone was moving", async ({ first, second, program }) => {
  const pair = { first, second };
  const value = { port: 80, server: {} };
  program.doc.change((tx) =>
    tx.insert(program.doc.get("root", "children"), 0, { kind: "json", name: "config", value }),
  );
  for (const person of [first, second]) await person.row("config").click();
  await clash(
    pair,
    (person) => person.drag("port", "into", "server"),
    async (person) => {
      await person.choose("port", "Edit the value");
      await person.page.getByRole("textbox", { name: "Value" }).fill("81");
      await person.press("Enter");
    },
  );
  await expect(log(second)).toContainText("You changed 80 to 81 in “config”");
  await second.sees(["root", "  port", "  server", "    port"], "JSON");
  await remedy(second, "Keep yours");
  await agree(pair, ["root", "  port", "  server"], "JSON");
  await expect(first.row("port")).toContainText("81");
});

test("after a long time offline, notices of a kind are one, with one remedy", async ({
  first,
  second,
}) => {
  const pair = { first, second };
  await withFolders(pair, "A", "p", "q", "r", "s");
  const selectAll = async (person) => {
    await person.row("p").click();
    await person.row("s").click({ modifiers: ["Shift"] });
  };
  await clash(
    pair,
    (person) => selectAll(person).then(() => person.drag("p", "into", "A")),
    (person) => selectAll(person).then(() => person.press("Delete")),
  );
  await expect(log(second).getByRole("listitem")).toContainText([
    "4 items that you deleted are still there.",
  ]);
  await remedy(second, "See each");
  await expect(log(second).getByRole("button", { name: "Delete it again" })).toHaveCount(4);
  await remedy(second, "Delete them all again");
  await agree(pair, ["A"]);
});
