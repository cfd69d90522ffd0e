import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { WorkspaceClient } from "../client/workspace-client.js";
import { Link } from "../playground/model/link.js";
import { newFolder, remove, rename } from "../workspace/commands.js";
import { holding, sketch } from "../workspace/testing/tiny-trees.js";
import { createApp } from "./app.js";
import { Author } from "./shell/author.js";
import { noPreferences } from "./shell/preference-storage.js";
import { payloadOf } from "./tree/drop-target.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Two linked apps, each with the tree  a(b) c. */
function twoApps() {
  const [start, ids] = holding(newFolder("a", [newFolder("b")]), newFolder("c"));
  const link = new Link(new Author(noPreferences), new Author(noPreferences));
  const [ann, bob] = link.ends.map((session) => {
    session.doc.apply(start.doc.save());
    const options = { author: session.author, preferences: noPreferences, keyring: { add() {} } };
    return createApp(new WorkspaceClient(session), options);
  });
  link.setUp(true);
  return { ann, bob, ...ids };
}

const rowsIn = ({ outlines: { explorer } }) =>
  [...explorer.ids()].map((id) => explorer.hierarchy.nameOf(id)).join(" ");

test("a drop is selected where it lands, and reaches the other person's rows", async () => {
  const { ann, bob, a, c } = twoApps();
  bob.navigation.setUnfolded({ side: "explorer", id: a }, true);
  ann.dragging.start({ side: "explorer", id: c });
  ann.dragging.hover({ type: "explorer", spot: { row: 0.5, level: 0 } }, "move");
  ann.dragging.drop();
  expect(ann.store.getState().selections.explorer.cursor).toBe(c);
  await vi.advanceTimersByTimeAsync(20);
  expect(sketch(bob.workspace)).toBe("a(b c)");
  expect(bob.rows.on("explorer").rowOf(c)).toMatchObject({ parent: a, depth: 1 });
});

test("a fold makes a new state, and a search neither takes nor loses it", async () => {
  const { ann, a } = twoApps();
  const before = ann.store.getState();
  ann.navigation.setUnfolded({ side: "explorer", id: a }, true);
  expect([before, ann.store.getState()].map(rowsIn)).toEqual(["a c", "a b c"]);

  await ann.searching.find("b");
  ann.navigation.setUnfolded({ side: "explorer", id: a }, false);
  expect(rowsIn(ann.store.getState())).toBe("a");
  ann.searching.stop();
  ann.navigation.setOptions({ order: "name" });
  expect(rowsIn(ann.store.getState())).toBe("a b c");
});

test("a burst of someone else's changes is shown as one new version", async () => {
  const { ann, bob, c } = twoApps();
  await vi.advanceTimersByTimeAsync(1000);
  const listener = vi.fn();
  bob.store.subscribe(listener);
  for (let n = 0; n < 10; n++) {
    rename(ann.workspace, c, `name ${n}`);
    await vi.advanceTimersByTimeAsync(1);
  }
  await vi.advanceTimersByTimeAsync(20);
  const versions = listener.mock.calls.filter(([now, before]) => now.version !== before.version);
  expect(versions).toHaveLength(1);
  expect(bob.store.getState().version).toEqual(ann.workspace.doc.version());
});

test("a toast's Undo brings back its own item, though a later step has the same label", () => {
  const { ann, a, c } = twoApps();
  rename(ann.workspace, c, "a");
  ann.trash.remove("explorer", payloadOf(ann.workspace, [a]));
  remove(ann.workspace, [c]);
  ann.store.getState().toasts[0].action.run();
  expect([a, c].map((id) => ann.workspace.isInTree(id))).toEqual([true, false]);
});
