import { expect, test } from "vitest";
import { findTypedDetails } from "./typed-details.js";

/** A Wednesday. */
const context = {
  today: "2026-12-23",
  people: () => ["Guest Elm", "Ana Lima", "Zoë", "Jo A", "Jo B"],
};

const withoutCuts = (text, cuts) =>
  cuts.reduce((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), text);

function read(text, caret) {
  const found = findTypedDetails(text, context, caret);
  return found && [withoutCuts(text, found.cuts), found.due, found.assignee].join("|");
}

test.each([
  ["today", "2026-12-23"],
  ["Tomorrow", "2026-12-24"],
  ["fri", "2026-12-25"],
  ["wednesday", "2026-12-30"],
  ["this wed", "2026-12-23"],
  ["next thurs", "2026-12-31"],
  ["next week", "2026-12-28"],
  ["in 10 days", "2027-01-02"],
  ["in a week", "2026-12-30"],
  ["4 jan", "2027-01-04"],
  ["Dec 23rd", "2026-12-23"],
  ["March 1, 2025", "2025-03-01"],
  ["29 feb", "2028-02-29"],
  ["2027-01-04", "2027-01-04"],
])("%s is %s", (phrase, day) => {
  for (const form of [`!${phrase}`, `due ${phrase}`, `[due:: ${phrase}]`]) {
    expect(read(`Pack ${form}`)).toBe(`Pack|${day}|`);
  }
});

test.each([
  ["Pay !fri now", "Pay now|2026-12-25|"],
  ["Pack @ana", "Pack||Ana Lima"],
  ["Pack @Ana Lima due on fri ", "Pack|2026-12-25|Ana Lima"],
  ["Pack  !fri @zoe", "Pack|2026-12-25|Zoë"],
  ["Pack @me", "Pack||Guest Elm"],
  ["Pack @Ben", "Pack||Ben"],
  ["Pack @Jo", "Pack||Jo"],
  ["Pack @田中", "Pack||田中"],
  ["@Ana: pack !fri", "pack|2026-12-25|Ana Lima"],
  ["Pack @Ben [due:: 2027-01-04]", "Pack|2027-01-04|Ben"],
  ["Pack [assignee:: B. Li] the bags", "Pack the bags||B. Li"],
  ["Ask @Ana about it !fri", "Ask @Ana about it|2026-12-25|"],
])("the finished name %j gives %s", (text, expected) => expect(read(text)).toBe(expected));

test.each([
  "Write to ana@Example",
  "Write ana@example.com",
  "Talk to @Ana",
  "Pair @Ana @Ben",
  "Install @types/node",
  "Laundry @home",
  "Lunch @ Zoë",
  "Lunch @5pm",
  "@Override is missing",
  "@Ana",
  "due tomorrow",
  "The rent is due tomorrow",
  "See what's due today",
  "Late due to snow",
  "Pay what is overdue today",
  "Bills due friday or later",
  "Baby due may",
  "Pay due 4/1",
  "Pay due 30 feb",
  "Use !important",
  "Hooray!today",
  "Pack [due:: soon] [due:: 2027-02-30] [assignee:: ] `[due:: fri]`",
])("%j is only text", (text) => expect(read(text)).toBeUndefined());

test.each([
  ["Pack [due:: 2027-01-04]‸ bags", "Pack bags|2027-01-04|"],
  ["Pack !fri ‸", "Pack |2026-12-25|"],
  ["Pack !fri‸", undefined],
  ["Pack @Ana ‸", undefined],
  ["Pack due fri ‸", undefined],
  ["Pack [due:: 2027-01-04] bags ‸", undefined],
])("typing %j gives %s", (text, expected) => {
  expect(read(text.replace("‸", ""), text.indexOf("‸"))).toBe(expected);
});
