import { expect, test } from "vitest";
import { openClient, TestRelay } from "../../server/testing/test-relay.js";
import { ROOT } from "../crdt/index.js";
import { seed } from "../workspace/commands.js";
import { WorkspaceClient } from "./workspace-client.js";

test("JSON that is larger than one change arrives whole or not at all, and is undone at once", async () => {
  const link = await (await TestRelay.start({ limits: { maxMessage: 2000 } })).newLink();
  const client = new WorkspaceClient(await openClient(link));
  const { doc, undoStack } = client.tree;
  seed(doc, "Team");
  const add = (value) => client.addItems([{ kind: "json", name: "j", value }], { parent: ROOT });
  const numbers = Array.from({ length: 700 }, (_, at) => at / 10);
  const value = { only: [{ ...numbers, ["__proto__"]: numbers }, "last"] };

  add(value);
  expect(() => add([numbers, "x".repeat(2000)])).toThrow("larger than");
  await client.session.saved();
  const items = (await openClient(link)).doc.value(ROOT, "children");
  expect(items.map((item) => JSON.stringify(item.value))).toEqual([JSON.stringify(value)]);

  // The first of these is the failed add's, which changes nothing.
  undoStack.reverse("undo");
  undoStack.reverse("undo");
  expect(doc.value(ROOT, "children")).toEqual([]);
  undoStack.reverse("redo");
  expect(doc.value(ROOT, "children")).toEqual(items);
});
