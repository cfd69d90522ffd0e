import { expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import { Random } from "../../crdt/testing/random.js";
import { randomEdit, randomEditWithText } from "../../crdt/testing/random-edits.js";
import { CommandError } from "../command-error.js";
import { activityOf } from "../history/edit-summaries.js";
import { putAllBack, putItemBack } from "../history/put-back.js";
import { sync, team } from "../history/testing/member.js";
import { START } from "../history/testing/random-work.js";
import { Timeline } from "../history/timeline.js";
import { runToEnd } from "../history/pausable.js";
import { Notices } from "./notices.js";
import { Remedies } from "./remedies.js";
import { describeNotice } from "./notice-text.js";

function attempt(command) {
  try {
    command();
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
  }
}

test("whatever shapes other programs write, they can be told, remedied and put back", () => {
  let told = 0;
  for (let seed = 0; seed < 90; seed++) {
    const random = new Random(seed);
    const [members] = team(["Ann", "Bob"], START);
    for (let step = 0; step < 30; step++) {
      const { doc } = random.pick(members);
      doc.change((tx) => (seed % 3 ? randomEdit : randomEditWithText)(doc, tx, random));
      if (random.chance(0.1)) sync(...members);
    }
    sync(...members);

    const [{ doc, describer, workspace }] = members;
    const remedies = new Remedies(describer);
    // All but the first are out of date by their turn, as one on screen can be.
    for (const notice of runToEnd(new Notices(describer).find())) {
      told++;
      expect(describeNotice(describer, notice)).not.toContain("undefined");
      const offered = [...remedies.for(notice), ...remedies.versions(notice).map((it) => it.keep)];
      if (offered.length > 0) attempt(random.pick(offered).apply);
    }
    const timeline = new Timeline(describer.log);
    const order = runToEnd(timeline.read());
    for (const change of order)
      expect(activityOf(describer, change).did).not.toContain("undefined");

    const past = runToEnd(timeline.replayTo(random.pick(order)));
    attempt(() => putItemBack(workspace, past, random.pick(past.subtree(ROOT))));
    if (!past.isReady) continue;
    putAllBack(workspace, past);
    expect(doc.toJSON(), `seed ${seed}`).toEqual(past.doc.toJSON());
  }
  expect(told).toBeGreaterThan(50);
});
