import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import { Oracle } from "../../crdt/testing/oracle.js";
import { Random } from "../../crdt/testing/random.js";
import { CommandError } from "../command-error.js";
import { Member, sync, team } from "../history/testing/member.js";
import { START, workAtRandom } from "../history/testing/random-work.js";
import { runToEnd } from "../history/pausable.js";
import { Notices } from "./notices.js";
import { Remedies } from "./remedies.js";
import { describeNotice } from "./notice-text.js";

const FIELDS = ["name", "note", "done", "content"];

/**
 * The definition in docs/merges-and-history.md, by brute force: it tries every operation of the author's
 * against every other, on the paper's Algorithm 1. It shares no code with the engine or the notices.
 */
function overruledEdits(changes, author) {
  const oracle = new Oracle(changes);
  const all = [...oracle.operations.values()];
  const op = (id) => oracle.operations.get(id);

  const pasts = new Map();
  const known = new Map();
  for (const { actor, seq, dependencies, operations } of changes) {
    const parents = [{ actor, seq: seq - 1 }, ...dependencies];
    const past = new Set(parents.flatMap((it) => [...(pasts.get(`${it.seq} ${it.actor}`) ?? [])]));
    for (const it of operations) known.set(it, new Set(past.add(it)));
    pasts.set(`${seq} ${actor}`, past);
  }
  const knew = (a, b) => known.get(a).has(b);
  const raced = (a, b) => !knew(a, b) && !knew(b, a);

  const elementOf = (id) => oracle.elementOf(id);
  const subjectOf = (edit) => (edit.action === "splice" ? edit.object : elementOf(edit.id));
  const current = (element) => oracle.current.get(element);
  const targets = (it) => oracle.predecessorsOf(it.id).map(elementOf);
  const isReplaced = (element, edit) =>
    all.some((it) => it !== edit && targets(it).includes(element) && knew(it, edit));
  const pathOf = (element) =>
    element === ROOT
      ? []
      : [current(element), ...(oracle.isTrashed(element) ? [] : pathOf(current(element).object))];
  const topOf = (element) => elementOf(pathOf(element).at(-1).id);
  const isInTrash = (element) => oracle.isTrashed(topOf(element));
  const winnerBeside = (element) =>
    [...oracle.slots(current(element).object).values()].find((ids) => ids.includes(element))[0];
  const shows = (element) => !isInTrash(element) && winnerBeside(element) === element;
  const heirs = (element, counts) => [
    element,
    ...all
      .filter((it) => ["put", "make"].includes(it.action) && targets(it).includes(element))
      .flatMap((it) => (counts(it) ? heirs(it.id, counts) : [])),
  ];
  const isField = (placement) => FIELDS.includes(placement.slot.key);
  const misses = (edit, placement) =>
    !isField(op(placement)) &&
    heirs(elementOf(placement), (it) => raced(it, edit)).some(
      (heir) => shows(heir) && !isReplaced(heir, edit),
    );

  function inEffect(edit) {
    const element = subjectOf(edit);
    const now = current(element);
    const isAsGood = () =>
      isDeepStrictEqual(now.slot, edit.slot) ||
      ("after" in edit.slot && op(edit.from)?.object !== edit.object);
    if (edit.action === "move" && !(now.object === edit.object && isAsGood())) {
      return oracle.fates.get(edit.id) === "rejected" ? "cycle" : "moved";
    }
    if (!isInTrash(element)) {
      const winner = winnerBeside(element);
      const differs = !isDeepStrictEqual(oracle.toJSON(winner), oracle.toJSON(element));
      return differs && raced(current(winner), edit) ? "hidden" : undefined;
    }
    const steps = [edit, ...pathOf(element)];
    const removers = [...oracle.removersOf(steps.at(-1).id)].map(op);
    const meantIt = (who) =>
      steps.every((step) => knew(who, step)) && removers.some((it) => knew(who, it));
    const tookIt = (it) => raced(it, edit) || steps.some((s) => raced(s, edit) && !knew(it, s));
    if ([...steps, ...removers].some(meantIt) || !removers.some(tookIt)) return undefined;
    if (edit.action === "splice") {
      const [occupant] = oracle.slots(now.object).get(now.slot.key) ?? [];
      if (!occupant || isInTrash(occupant)) return "deleted";
      return oracle.toJSON(occupant) === oracle.toJSON(element) ? undefined : "overwritten";
    }
    const overwrites = edit.action !== "move" && edit.predecessors.length > 0;
    return isField(edit) || overwrites ? "deleted" : "stranded";
  }

  function kindOf(edit) {
    if (edit.action === "delete") {
      return edit.predecessors.some((it) => misses(edit, it)) ? "survived" : undefined;
    }
    const isDoubled =
      edit.action !== "move" &&
      edit.predecessors.some((it) => current(elementOf(it)).id !== it && misses(edit, it)) &&
      heirs(edit.id, () => true).some(shows);
    const own = isReplaced(subjectOf(edit), edit) ? undefined : inEffect(edit);
    return own ?? (isDoubled ? "doubled" : undefined);
  }

  const edits = changes
    .filter(({ metadata }) => metadata.authorId === author)
    .flatMap(({ operations }) =>
      // The parts of a new item or value go wherever it goes.
      operations.filter((it) => it.action === "move" || !operations.includes(op(it.object))),
    );
  return new Map(edits.flatMap((edit) => (kindOf(edit) ? [[edit.id, kindOf(edit)]] : [])));
}

test("every overruled edit yields a notice to its author, and no other edit does", () => {
  const counts = {
    moved: 0,
    cycle: 0,
    stranded: 0,
    deleted: 0,
    survived: 0,
    hidden: 0,
    overwritten: 0,
    doubled: 0,
  };
  let withdrawn = 0;
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed);
    const [members] = team(["Ann", "Bob", "Cy"], START);
    // Each lasts as long as a page does, so what is checked is the incremental answer.
    const finders = members.map(({ describer }) => new Notices(describer));
    const counted = members.map(() => []);

    function check(at) {
      const { doc, describer, name } = members[at];
      const notices = runToEnd(finders[at].find());
      const expected = overruledEdits([...doc.history()], name);
      const edits = notices.flatMap(({ edit, others }) => [edit, ...others]);
      expect(edits.sort(), `seed ${seed}`).toEqual([...expected.keys()].sort());
      for (const notice of notices) {
        expect(notice.kind, `seed ${seed}`).toBe(expected.get(notice.edit));
        expect(describeNotice(describer, notice)).not.toMatch(/undefined|Untitled/);
        if (!counted[at].includes(notice.key)) counts[notice.kind]++;
      }
      const keys = notices.map(({ key }) => key);
      withdrawn += counted[at].filter((key) => !keys.includes(key)).length;
      counted[at] = keys;
      return notices;
    }

    for (let step = 0; step < 70; step++) {
      const at = random.below(3);
      if (random.chance(0.03)) {
        const reloaded = new Member(members[at].name, `${members[at].name} ${step}`);
        reloaded.pull(members[at]);
        [members[at], finders[at]] = [reloaded, new Notices(reloaded.describer)];
      }
      if (random.chance(0.12)) members[at].pull(random.pick(members));
      else workAtRandom(members[at], random, seed >= 120);
      if (random.chance(0.1)) check(at);
      else runToEnd(finders[at].find());
    }

    sync(...members);
    for (const [at, { describer }] of members.entries()) {
      const [notice] = random.shuffle(check(at));
      const remedies = new Remedies(describer);
      const offered = notice
        ? [...remedies.for(notice), ...remedies.versions(notice).map((v) => v.keep)]
        : [];
      if (offered.length === 0) continue;
      try {
        random.pick(offered).apply();
      } catch (error) {
        if (error instanceof CommandError) continue;
        throw error;
      }
      // One delete or overwrite can have missed several rivals, and a remedy deals with one.
      const isSame = ({ key, element, old }) =>
        key === notice.key && element === notice.element && old === notice.old;
      expect(check(at).filter(isSame), `seed ${seed}`).toEqual([]);
    }
  }
  expect(Math.min(...Object.values(counts), withdrawn), JSON.stringify(counts)).toBeGreaterThan(4);
});
