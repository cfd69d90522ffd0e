import { readFileSync } from "node:fs";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import * as v from "valibot";
import { WorkspaceClient } from "../../client/workspace-client.js";
import { Doc } from "../../crdt/index.js";
import { Random } from "../../crdt/testing/random.js";
import { Link } from "../../playground/model/link.js";
import { Refusal } from "../../protocol/refusal.js";
import { move, newList, newTask } from "../../workspace/commands.js";
import { holding, sketch } from "../../workspace/testing/tiny-trees.js";
import { ROOT } from "../../workspace/workspace.js";
import { App, createApp } from "../app.js";
import { Merges } from "../history/merges.js";
import { Author } from "../shell/author.js";
import { noPreferences } from "../shell/preference-storage.js";
import { DRAFT } from "../tree/outline.js";
import { addingTo, undecidedTexts } from "./kept-texts.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function storageWith(stored = {}) {
  return {
    stored,
    read: (name, schema) => (name in stored ? v.parse(schema, stored[name]) : undefined),
    write: (name, value) =>
      void (value === undefined ? Reflect.deleteProperty(stored, name) : (stored[name] = value)),
  };
}

/** Two linked apps, each with the first list of `start` open. */
function devices(start: Doc, preferences = noPreferences) {
  const link = new Link(new Author(noPreferences), new Author(noPreferences));
  const apps = link.ends.map((session, at) => {
    session.doc.apply(start.save());
    const options = {
      author: session.author,
      preferences: at ? noPreferences : preferences,
      keyring: { add() {} },
    };
    const app = createApp(new WorkspaceClient(session), options);
    app.navigation.open(app.workspace.childAt(ROOT, 0));
    return app;
  });
  return { link, apps };
}

function listOf(...names) {
  return holding(
    newList(
      "l",
      names.map((name) => newTask(name)),
    ),
  );
}

function type({ store, editor }: App, letters: string, msPerKey = 0) {
  for (const letter of letters) {
    const [{ text }, [start, end]] = [store.getState().caret, editor.selection];
    editor.type(text.slice(0, start) + letter + text.slice(end), start + letter.length);
    if (msPerKey > 0) vi.advanceTimersByTime(msPerKey);
  }
}

test("typing is two changes a second from its first character, and is undone a burst at a time", () => {
  const [start, { l }] = listOf();
  const [app] = devices(start.doc).apps;
  const { doc } = app.workspace;
  const version = doc.version();
  app.outliner.draftAt({ parent: l });
  type(app, "x", 1);
  expect(sketch(app.workspace)).toBe("l(x)");
  type(app, "x".repeat(99), 50);
  vi.advanceTimersByTime(2000);
  expect([...doc.history(version)]).toHaveLength(11);

  type(app, "more", 200);
  app.undoing.reverse("undo");
  expect(app.store.getState().caret.text).toBe("x".repeat(100));
  app.undoing.reverse("undo");
  expect(sketch(app.workspace)).toBe("l");
  app.undoing.reverse("redo");
  expect(sketch(app.workspace)).toBe(`l(${"x".repeat(100)})`);
});

/** Two people with their carets in the one task of a list. */
function inOneTask(name) {
  const [start] = listOf(name);
  const { link, apps } = devices(start.doc);
  link.setUp(true);
  const task = start.childAt(start.childAt(ROOT, 0), 0);
  for (const app of apps) app.outliner.typeIn(task);
  return { link, apps, task };
}
const names = ({ workspace }: App) =>
  workspace.childrenOf(workspace.childAt(ROOT, 0)).map((id) => workspace.item(id).text);

test("Enter at the end of one's own words leaves behind what someone added meanwhile", async () => {
  const { apps } = inOneTask("Pack:");
  type(apps[0], " hat");
  type(apps[1], " map");
  await vi.advanceTimersByTimeAsync(2000);
  for (const [at, app] of apps.entries()) {
    type(app, "s");
    app.outliner.enter();
    type(app, `row ${at}`);
  }
  await vi.advanceTimersByTimeAsync(2000);
  const [first, ...rows] = names(apps[0]);
  expect(["Pack: hats maps", "Pack: maps hats"]).toContain(first);
  expect(rows.sort()).toEqual(["row 0", "row 1"]);
});

test("a selection follows its text into the task that someone splits off", async () => {
  const {
    apps: [ann, bob],
    task,
  } = inOneTask("one two three");
  ann.outliner.typeIn(task, "name", 8, 11);
  bob.outliner.typeIn(task, "name", 4);
  bob.outliner.enter();
  await vi.advanceTimersByTimeAsync(2000);
  type(ann, "fr");
  await vi.advanceTimersByTimeAsync(2000);
  expect(names(bob)).toEqual(["one ", "two free"]);
});

test("a caret follows its text into the task that someone joins it to", async () => {
  const {
    apps: [ann, bob],
    task,
  } = inOneTask("one two");
  ann.outliner.typeIn(task, "name", 6);
  bob.outliner.typeIn(task, "name", 4);
  bob.outliner.enter();
  await vi.advanceTimersByTimeAsync(1);
  bob.outliner.join(-1);
  await vi.advanceTimersByTimeAsync(1);
  type(ann, "!");
  await vi.advanceTimersByTimeAsync(2000);
  expect(names(bob)).toEqual(["one tw!o"]);
});

test.each([false, true])(
  "so do words that the splitter had not seen; composing: %s",
  async (isComposing) => {
    const {
      link,
      apps: [ann, bob],
      task,
    } = inOneTask("book hotel");
    link.setUp(false);
    type(ann, " near", 200);
    ann.editor.setComposing(isComposing);
    type(ann, " the");
    bob.outliner.typeIn(task, "name", 5);
    bob.outliner.enter();
    type(bob, "a ");
    bob.editor.commit();
    link.setUp(true);
    await vi.advanceTimersByTimeAsync(1);
    ann.editor.setComposing(false);
    type(ann, " sea");
    await vi.advanceTimersByTimeAsync(2000);
    for (const app of [ann, bob]) expect(names(app)).toEqual(["book ", "a hotel near the sea"]);
  },
);

test("text that is refused is kept on the device, and can be added from the next page", () => {
  const [start, { l }] = listOf();
  const preferences = storageWith();
  const [app] = devices(start.doc, preferences).apps;
  vi.spyOn(app.session.doc, "change").mockImplementation(() => {
    throw new Refusal("too-large", "The workspace is full.");
  });
  app.outliner.draftAt({ parent: l });
  type(app, "milk", 600);
  expect(app.store.getState().toasts).toMatchObject([{ text: expect.stringContaining("is full") }]);

  const [next] = devices(start.doc, preferences).apps;
  next.keptTexts.review(undecidedTexts(next.store.getState())[0]);
  const { mine, keep } = next.store.getState().question;
  keep(mine);
  expect(sketch(next.workspace)).toBe("l(milk)");
  expect(preferences.stored.texts).toBeUndefined();
});

test("typing-1.json opens whole: last changes, kept texts and a caret", () => {
  const { document, localStorage, presence } = JSON.parse(
    readFileSync("fixtures/typing-1.json", "utf8"),
  );
  const [app] = devices(Doc.load(Buffer.from(document, "base64")), storageWith(localStorage)).apps;
  const { workspace, keptTexts, store, session } = app;
  expect(sketch(workspace)).toBe("l(trains for two)");
  expect(addingTo(store.getState(), workspace.childAt(ROOT, 0))).toBe("not added yet");
  keptTexts.review(undecidedTexts(store.getState())[0]);
  expect(store.getState().question).toMatchObject({ mine: "buses", theirs: "trains for two" });
  session.presence.receive(presence);
  expect(workspace.doc.resolveText(store.getState().people[1].carets[0])?.offset).toBe(14);
});

test("two people who type, split, join, nest and move, linked and apart, lose no character", async () => {
  let [races, ghosts] = [0, 0];
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const [start, { l }] = listOf("ab", "cd");
    const { link, apps } = devices(start.doc);
    const stops = apps.map((app) => new Merges(app).start());
    const typed = Array.from("abcd");
    for (const app of apps) vi.spyOn(app.feedback, "say");
    for (let step = 0; step < 80; step++) {
      const app = random.pick(apps);
      const { store, workspace, outliner, editor } = app;
      const anyTask = () => random.pick(workspace.subtree(l).slice(1));
      const click = () => {
        const id = anyTask();
        if (id) outliner.typeIn(id, "name", random.below(workspace.item(id).text.length + 1));
        else outliner.draftAt({ parent: l });
      };
      if (!store.getState().caret) click();
      const key = () => {
        typed.push(String.fromCharCode(0x4e00 + typed.length));
        type(app, typed.at(-1));
      };
      const drag = () => {
        const id = anyTask();
        if (id) move(workspace, id, { parent: l });
      };
      random.pick([
        key,
        key,
        key,
        key,
        click,
        drag,
        () => outliner.enter(),
        () => outliner.join(random.pick([-1, 1])),
        () => outliner.step(random.pick(["in", "out", "up", "down"])),
        () => editor.setComposing(random.chance(0.3)),
        () => link.setUp(random.chance(0.7)),
      ])();
      await vi.advanceTimersByTimeAsync(random.pick([0, 0, 100, 600]));
      for (const { store } of apps) {
        const { caret, outlines } = store.getState();
        if (caret) expect(outlines.pane.indexOf(caret.row), `seed ${seed}`).toBeDefined();
        if (caret?.row === DRAFT && caret.item) ghosts++;
      }
    }
    for (const { editor } of apps) editor.leave();
    link.setUp(true);
    await vi.advanceTimersByTimeAsync(1000);

    const [mine, yours] = apps.map(({ workspace }) => sketch(workspace));
    expect(mine).toBe(yours);
    expect(
      typed.filter((letter) => !mine.includes(letter)),
      `seed ${seed}`,
    ).toEqual([]);
    const said = apps.flatMap(({ feedback }) => feedback.say.mock.calls.map(([text]) => text));
    races += said.filter((text) => text.includes("was joined")).length;
    for (const stop of stops) stop();
    expect(apps.flatMap(({ store }) => undecidedTexts(store.getState()))).toEqual([]);
  }
  expect(Math.min(races, ghosts)).toBeGreaterThan(0);
});
