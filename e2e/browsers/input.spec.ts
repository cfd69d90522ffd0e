/** The drivers themselves: a test that passes must have pressed the keys that it says. */
import { expect, test } from "./test.js";
import { textbox } from "./user.js";

test("keys, chords and clicks edit text as a person's do", async ({ ann }) => {
  const field = textbox("Add a task");
  await ann.create("list", "Keys");
  await ann.click(field);
  await ann.type("Café, 2 + 2? OK!");
  await ann.press("Backspace", "Shift+ArrowLeft", "Shift+ArrowLeft");
  await ann.type("no");
  await ann.expectText(field).toBe("Café, 2 + 2? no");
  await ann.press("ControlOrMeta+a", "ArrowLeft", "Delete");
  await ann.press("ControlOrMeta+a", "ControlOrMeta+c", "ArrowRight", "ControlOrMeta+v");
  await ann.expectText(field).toBe("afé, 2 + 2? noafé, 2 + 2? no");
  await ann.clickAt(await ann.pointIn(field, { across: 0.005 }));
  const caret = () => document.activeElement.selectionStart ?? getSelection().anchorOffset;
  expect(await ann.driver.evaluate(caret)).toBeLessThan(2);
});
