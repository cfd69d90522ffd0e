/** `--dry-run` and `--status`: a round on copies, which changes nothing. A mirror may be running meanwhile. */
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { OperatorError } from "../../server/operator-error.js";
import { WorkspaceClient } from "../../src/client/workspace-client.js";
import { Doc } from "../../src/crdt/index.js";
import { parseLink } from "../../src/protocol/link.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { seed } from "../../src/workspace/commands.js";
import { Workspace } from "../../src/workspace/workspace.js";
import type { Reporter } from "../transfer/reporter.js";
import { describeConflicts } from "./conflicts.js";
import { RealDisk, USUAL_RULES } from "./disk/real-disk.js";
import { addressOf, chooseLink } from "./link.js";
import { MassDeleteGuard } from "./mass-delete.js";
import { isMirror, isRunning, openState, resolveRoot } from "./mirror-folder.js";
import type { Findings } from "./outgoing/scan.js";
import { Reconciler } from "./reconciler.js";
import type { Remote } from "./remote.js";
import { describeUnsettled, Report } from "./report.js";
import type { SyncOptions } from "./options.js";
import { MirrorState } from "./state.js";

/** A file that is being written gets this many looks to become still. */
const MAX_LOOKS = 4;

export async function preview(
  folder: string,
  url: string | undefined,
  options: SyncOptions,
  reporter: Reporter,
): Promise<void> {
  const root = resolveRoot(folder);
  if (options.status && !isMirror(root)) throw new OperatorError(`${folder} is not a mirror.`);
  const state = isMirror(root)
    ? openState(root, { isReadOnly: true })
    : MirrorState.open(":memory:");
  try {
    const { settings, baseline } = state;
    const link = chooseLink(folder, settings.link, url);
    const report = new Report(reporter, options.verbose === true);
    const tree = new Workspace(new Doc());
    state.takeHistory(tree.doc);
    const limits = { canEdit: settings.right !== "view", checkFileSize: () => undefined };
    const disk = new RealDisk(root, settings.rules ?? USUAL_RULES);
    const reconciler = new Reconciler(disk, withoutRelay(tree, limits), state, report);

    if (!link) seed(tree.doc, "Workspace");
    const trouble = link && (await catchUp(link, tree.doc, limits));
    if (trouble && !tree.isReady) throw trouble;
    const conflicts = describeConflicts(tree, baseline, baseline.extraVersions());
    const findings = existsSync(root) ? await lookUntilCalm(reconciler) : NOTHING;
    const question =
      limits.canEdit && new MassDeleteGuard(folder, undefined, state).whyAsk(findings);
    const outcome = reconciler.preview(findings);

    if (!link) report.say("Would make a new workspace.");
    else if (options.status) {
      const { origin, workspace } = parseLink(link);
      const mirrors = `mirrors ${origin}/w/${workspace}${limits.canEdit ? "" : ", one way"}`;
      report.say(`${root} ${mirrors}. It is ${isRunning(root) ? "" : "not "}running.`);
    }
    if (trouble) report.say(`${trouble.message} So what has changed there is not known.`);
    if (question) report.say(`${question}, so it would ask before deleting them.`);
    report.actions(outcome, "planned");
    const noted = options.status ? [...settings.unsent, ...settings.failures, ...conflicts] : [];
    const lines = [...new Set([...outcome.unsettled.map(describeUnsettled), ...noted])];
    for (const line of report.shorten(lines)) report.say(line);
    if (lines.length + outcome.actions.length > 0) return;
    report.say(options.status ? "Nothing is waiting, skipped or in conflict." : "Nothing to do.");
  } finally {
    state.close();
  }
}

const NOTHING: Findings = { changed: [], missing: new Set(), released: [], unsettled: [] };

/** Brings the relay's changes into `doc`, and sends it none. Returns why it could not. */
async function catchUp(
  link: string,
  doc: Doc,
  limits: { canEdit: boolean },
): Promise<Refusal | undefined> {
  const { session } = await WorkspaceClient.start(addressOf(link), {});
  try {
    await session.caughtUp();
    doc.apply(session.doc.changesSince(doc.version()));
    limits.canEdit = session.limits.canEdit;
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  } finally {
    session.close();
  }
}

async function lookUntilCalm(reconciler: Reconciler): Promise<Findings> {
  const { survey } = reconciler;
  for (let looks = 1; ; looks++) {
    const findings = await reconciler.look();
    if (findings && (survey.dueAt === Infinity || looks >= MAX_LOOKS)) return findings;
    await setTimeout(Math.min(survey.dueAt - Date.now() + 1, 2000));
    survey.hints.isEverywhere = true;
  }
}

/** A relay that has every file, so that the plan shows all that would be sent. */
function withoutRelay(tree: Workspace, limits: Remote["session"]["limits"]): Remote {
  const unused = (): never => {
    throw new Error("A preview moves no bytes.");
  };
  const files = { known: () => "on-relay" as const, isErased: () => false };
  return {
    tree,
    mergeVersions: unused,
    session: {
      isCaughtUp: true,
      limits,
      files: { ...files, ask: unused, inquire: unused, sendThenAdd: unused, readMany: unused },
      merge: (fork) => tree.doc.apply(fork.save()),
    },
  };
}
