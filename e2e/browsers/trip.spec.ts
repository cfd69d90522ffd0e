import { expect, test } from "./test.js";
import { row, SYNC, textbox } from "./user.js";

test("two people plan a trip in one list at full speed, online and offline, and lose nothing", async ({
  ann,
  bob,
}) => {
  const bothSee = (rows) => Promise.all([ann, bob].map((user) => user.sees(rows, "Tasks")));
  await ann.create("list", "Trip");
  await ann.addTasks("trains", "hotel", "packing");
  await bob.click(row("Trip"));

  await ann.clickIn("trains", "start");
  await bob.clickIn("trains", "end");
  await Promise.all([ann.type("book the early "), bob.type(" to Lyon\n\tcheck times\nseats")]);
  await ann.press("ArrowDown");
  await bothSee(["book the early trains to Lyon", "  check times", "  seats", "hotel", "packing"]);

  await bob.disconnect();
  await ann.clickIn("hotel", "end");
  await bob.clickIn("hotel", "start");
  await Promise.all([ann.type(" by the river"), bob.type("a quiet ")]);
  await ann.press("Alt+ArrowDown");
  await bob.clickIn("packing", "end");
  await bob.type(" list\n\tsocks");
  // At once, with the last keys still waiting to be written.
  await bob.driver.reload();
  await bob.expectText(SYNC).toContain("kept on this device");
  await bob.clickIn("seats", "end");
  await bob.type(" by a window");
  await ann.clickIn("seats", "start");
  await Promise.all([bob.reconnect(), ann.type("two ")]);
  const trains = ["book the early trains to Lyon", "  check times", "  two seats by a window"];
  await bothSee([...trains, "packing list", "  socks", "a quiet hotel by the river"]);

  // The keys that depend on where the browser has drawn the text, or on its clipboard.
  await bob.press("Escape");
  await ann.clickIn("check times", "start");
  await ann.press("ArrowRight", "ArrowDown", "Enter");
  await ann.expectText(textbox("Name")).toBe("wo seats by a window");
  await ann.press("Backspace", "ControlOrMeta+z", "ControlOrMeta+z", "Escape", "ControlOrMeta+x");
  await ann.press("End", "ControlOrMeta+v");
  await bothSee([
    ...trains.slice(0, 2),
    "packing list",
    "  socks",
    "a quiet hotel by the river",
    "two seats by a window",
  ]);
  expect(await ann.all('[aria-checked="true"]')).toEqual([]);
});
