import { expect, test } from "vitest";
import { Random } from "../../crdt/testing/random.js";
import { add, move, newFolder, remove, rename } from "../../workspace/commands.js";
import { START, workAtRandom } from "../../workspace/history/testing/random-work.js";
import { JsonCommands } from "../../workspace/json/commands.js";
import { JsonTree } from "../../workspace/json/json-tree.js";
import { ROOT } from "../../workspace/workspace.js";
import { describeSync } from "../../store/shell/sync-label.js";
import { MAX_ROWS } from "./opset.js";
import { PRESETS } from "./presets.js";
import { Scene } from "./scene.js";

function outline({ workspace }, id = ROOT) {
  return workspace
    .childrenOf(id)
    .map((child) => {
      const inside = outline({ workspace }, child);
      return workspace.nameOf(child) + (inside && `(${inside})`);
    })
    .join(" ");
}

function open(preset = PRESETS[0]) {
  const scene = new Scene(preset);
  const [laptop, phone] = scene.devices.map(({ app }) => app);
  const { workspace } = phone;
  const named = (name) => workspace.subtree(ROOT).find((id) => workspace.nameOf(id) === name);
  return { scene, laptop, phone, named, state: () => scene.store.getState() };
}

const sync = (app) => describeSync(app.store.getState().status).label;
const drop = (app, name, blob) => app.transfers.add({ entries: [{ name, blob }], skipped: [] });
/** The link carries in a microtask. */
const carried = () => Promise.resolve();

test.each([
  [0, "A(B C)", ["standing", "rejected"], "Phone’s move of “A” into “B” was rejected"],
  [1, "Home Work(plan.txt)", ["lost", "standing"], "There is one “plan.txt”, in “Work”."],
  [2, "Drafts Keep(plan.txt)", [undefined, "standing"], "so it is still in “Keep”."],
  [3, "Chores(Water Sow Dig)", ["standing", "standing"], "Nothing was overruled: 2 changes"],
])("preset %i merges to %s", (at, tree, fates, sentence) => {
  const { scene, laptop, phone, state } = open(PRESETS[at]);
  expect(outline(laptop)).not.toBe(outline(phone));
  expect(state().edits.rows.map(({ onlyOn }) => onlyOn)).toEqual(["Laptop", "Phone"]);

  scene.setLinked(true);
  expect([outline(laptop), outline(phone)]).toEqual([tree, tree]);
  expect(state().edits.rows.map(({ fate }) => fate)).toEqual(fates);
  expect(state().headline).toContain(sentence);
  expect(state().operations.rows).toHaveLength(state().operations.total);
});

test("a row has the cells of the paper's Figure 2, with names beside the IDs", () => {
  const { laptop, named, state } = open();
  expect(state().edits.rows[0]).toMatchObject({
    words: "Move “B” to “A”",
    type: "move",
    object: { id: laptop.workspace.item(named("A")).childList, words: "the children of “A”" },
    key: { words: "at the head" },
    value: { id: named("B"), words: "“B”" },
    predecessors: [{ id: named("B"), words: "“B” at the top level" }],
  });
});

test("the outcome is the engine's: with a later ID, the other move wins", () => {
  const { scene, laptop, phone, named, state } = open(PRESETS[1]);
  laptop.undoing.reverse("undo");
  move(laptop.workspace, named("plan.txt"), { parent: named("Home") });
  scene.setLinked(true);
  expect(outline(phone)).toBe("Home(plan.txt) Work");
  expect(state().headline).toContain("Phone’s lost. There is one “plan.txt”, in “Home”.");
});

test("each merge is told by itself, and only until the next edit", async () => {
  const { scene, laptop, phone, named, state } = open();
  scene.setLinked(true);
  scene.setLinked(false);
  rename(laptop.workspace, named("C"), "Left");
  rename(phone.workspace, named("C"), "Right");
  scene.setLinked(true);
  expect(state().headline).toMatch(/^Both edited “Right”. Phone’s edit .* behind it\.$/);

  remove(phone.workspace, named("B"));
  await carried();
  expect(state().phase).toBe("linked");
  expect(outline(laptop)).toBe("A(Right)");
});

test("files wait with their changes while the link is cut, and large ones are refused", async () => {
  const { scene, laptop, phone, named } = open();
  await drop(laptop, "note.txt", new Blob(["hello"]));
  await drop(laptop, "big.bin", new Blob([new Uint8Array((8 << 20) + 1)]));
  expect(laptop.store.getState().toasts[0].text).toContain("files of up to 8 MiB");
  expect(sync(laptop)).toBe("Link cut · 2 changes and 1 file waiting");
  expect(named("note.txt")).toBeUndefined();

  scene.setLinked(true);
  expect(sync(laptop)).toBe("In step with Phone");
  const { content } = phone.workspace.item(named("note.txt"));
  expect(await (await phone.transfers.read(content)).text()).toBe("hello");
});

test("the table keeps to the latest operations, and counts the rest", async () => {
  const { laptop, state } = open();
  const folders = Array.from({ length: 1000 }, (_, at) => newFolder(`Folder ${at}`));
  add(laptop.workspace, folders, { parent: ROOT });
  await carried();
  const { edits, operations } = state();
  expect([edits.rows.length, operations.rows.length]).toEqual([MAX_ROWS, MAX_ROWS]);
  expect(edits.total).toBe(1002);
  expect(edits.rows.at(-1).words).toBe("Add “Folder 999” to the top level");
});

test("whatever people do, the devices agree, and the table and the story keep up", async () => {
  const told = [];
  for (let seed = 0; seed < 20; seed++) {
    const random = new Random(seed);
    const idle = () => undefined;
    const { scene, laptop, phone, state } = open({
      ...PRESETS[0],
      items: START,
      edits: [idle, idle],
    });
    for (let round = 0; round < 3; round++) {
      scene.setLinked(false);
      for (const { workspace } of [laptop, phone, laptop, phone, laptop, phone]) {
        const { doc } = workspace;
        const json = (item) => new JsonCommands(workspace, new JsonTree(doc, item));
        workAtRandom({ doc, workspace, json }, random);
      }
      await carried();
      scene.setLinked(true);
      expect(laptop.session.doc.toJSON()).toEqual(phone.session.doc.toJSON());
      const operations = [...laptop.session.doc.history()].flatMap((change) => change.operations);
      expect(state().operations.total).toBe(operations.length);
      for (const { id, type, fate } of state().edits.rows) {
        expect(fate).toBe(type === "move" ? phone.session.doc.fate(id) : undefined);
      }
      told.push(state().headline);
    }
  }
  for (const words of ["lost", "in the trash", "beats a delete", "Nothing was overruled"]) {
    expect(told.join()).toContain(words);
  }
});
