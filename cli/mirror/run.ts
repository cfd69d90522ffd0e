/** Starting a mirror, and ending it. */
import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { basename } from "node:path";
import { OperatorError } from "../../server/operator-error.js";
import { checkHasRoot, makeRootIfEmpty } from "../../src/client/first-content.js";
import type { PresenceState } from "../../src/client/presence-state.js";
import { type ClientOptions, WorkspaceClient } from "../../src/client/workspace-client.js";
import { VersionVector } from "../../src/protocol/version-vector.js";
import { probesOf } from "../../src/sync/changes/change-sync.js";
import type { Session } from "../../src/sync/session.js";
import { truncate } from "../../src/workspace/text/graphemes.js";
import { ROOT } from "../../src/workspace/workspace.js";
import { makeWorkspace, PATIENCE_MS, userName } from "../transfer/client.js";
import { plural, type Reporter } from "../transfer/reporter.js";
import type { Baseline } from "./baseline.js";
import { IGNORE_FILE } from "./disk/ignore-rules.js";
import { probeRules, RealDisk } from "./disk/real-disk.js";
import { addressOf, chooseLink } from "./link.js";
import { MassDeleteGuard } from "./mass-delete.js";
import { Mirror } from "./mirror.js";
import { checkNoMirrorInside, isMirror, type MirrorFolder } from "./mirror-folder.js";
import type { SyncOptions } from "./options.js";
import { Report } from "./report.js";
import type { Agreement, MirrorState } from "./state.js";

const MAX_NAME_LENGTH = 40;

export async function run(
  home: MirrorFolder,
  url: string | undefined,
  options: SyncOptions,
  reporter: Reporter,
): Promise<void> {
  const { folder, root } = home;
  const report = new Report(reporter, options.verbose === true);
  // Nothing is made in the folder until the link is known to work.
  const joined = isMirror(root) ? undefined : await join(folder, root, url, options, report);
  let client = joined?.client;
  try {
    const { lock, state } = home.open();
    const { settings } = state;
    // A first run can be stopped between making the state and storing its link.
    const start =
      joined ?? (settings.link ? undefined : await join(folder, root, url, options, report));
    const link = start?.link ?? chooseLink(folder, settings.link, url) ?? "";
    const author = Object.assign(start?.author ?? settings.author ?? newAuthor(), nameIn(options));
    client =
      start?.client ??
      (await WorkspaceClient.start(addressOf(link), clientOptions(author, options, report)));
    if (start) settings.ignoreRules = await ignoreRulesIn(client);
    else {
      state.takeHistory(client.tree.doc);
      client.session.limits.right = link === settings.link ? settings.right : undefined;
    }

    const disk = new RealDisk(root, probeRules(root));
    const policy = options.allowMassDelete ? "delete" : options.fetchMissing ? "fetch" : undefined;
    const guard = new MassDeleteGuard(folder, policy, state);
    Object.assign(settings, { author, rules: disk.rules, agreement: undefined });
    const mirror = new Mirror({ client, disk, state, lock, guard, report });
    // A new link replaces one that works only once it is seen to work too.
    if (link !== settings.link) await client.session.caughtUp();
    settings.link = link;
    state.save(start && client.tree.doc);

    const presence: PresenceState = {
      ...{ version: 1, id: author.authorId, name: author.author },
      ...{ selected: [], dragging: [], device: true },
    };
    client.session.presence.set(JSON.stringify(presence));
    reporter.followUploads(client.session);
    if (options.once) await finishOnce(mirror, client, state, report);
    else await runUntilStopped(mirror, client.session, report);
  } finally {
    client?.session.close();
  }
}

type Author = NonNullable<MirrorState["settings"]["author"]>;

/** Opens the workspace for a folder's first run, or makes one. */
async function join(
  folder: string,
  root: string,
  url: string | undefined,
  options: SyncOptions,
  report: Report,
): Promise<{ link: string; author: Author; client: WorkspaceClient }> {
  const given = chooseLink(folder, undefined, url);
  checkNoMirrorInside(root);
  const link = given ?? (await makeWorkspace(url ?? "", options.createToken));
  const author = { ...newAuthor(), ...nameIn(options) };
  const client = await WorkspaceClient.start(
    addressOf(link),
    clientOptions(author, options, report),
  );
  try {
    await client.session.caughtUp();
    if (!makeRootIfEmpty(client)) checkHasRoot(client);
    else client.tree.doc.change((tx) => tx.put(ROOT, "name", basename(root) || "Workspace"));
    if (!given) {
      const links = await client.session.api.links();
      report.say("Made a workspace. Its owner link, which is shown only this once:");
      for (const line of [links.owner, "The edit link:", links.edit]) report.say(line ?? "");
    }
    return { link, author, client };
  } catch (error) {
    client.session.close();
    throw error;
  }
}

/** So that a folder's first scan leaves out what the workspace's other mirrors do. */
async function ignoreRulesIn(client: WorkspaceClient): Promise<string> {
  const { tree } = client;
  const file = tree
    .childrenOf(ROOT)
    .find((id) => tree.nameOf(id) === IGNORE_FILE && tree.item(id).content);
  return file
    ? client.read(file).then(
        (blob) => blob.text(),
        () => "",
      )
    : "";
}

async function finishOnce(
  mirror: Mirror,
  client: WorkspaceClient,
  state: MirrorState,
  report: Report,
): Promise<void> {
  const { session } = client;
  const left = await mirror.runOnce();
  const { connection } = session.status;
  if ("reason" in connection && !session.isCaughtUp) {
    throw new OperatorError(
      `${connection.reason.message} Whatever has changed here is kept, and goes with the next run.`,
    );
  }
  await session.saved();
  report.problems(left, true);
  if (left.length > 0)
    throw new OperatorError(
      `The two sides still differ in ${plural(left.length, "item")}, as listed above.`,
    );
  if (mirror.hasNothingLeft) state.settings.agreement = agreementOf(client, state.baseline);
  state.save();
  report.say(`Up to date, with ${plural(state.baseline.fileCount, "file")}.`);
}

function agreementOf({ tree, session }: WorkspaceClient, baseline: Baseline): Agreement {
  const version = Object.entries(tree.doc.version());
  const generated = [...baseline.all()].filter(
    ({ id, hash }) =>
      hash && session.files.known(hash) !== "on-relay" && tree.kindOf(id) !== "file",
  );
  const probes = probesOf(tree.doc, new VersionVector(version));
  return { version, probes, generated: generated.map(({ hash }) => hash) };
}

async function runUntilStopped(mirror: Mirror, session: Session, report: Report): Promise<void> {
  let wasOffline = false;
  let lastRefusal: string | undefined;
  session.subscribe(() => {
    const { connection, refusal, isCaughtUp } = session.status;
    if (connection.type === "offline" && !wasOffline) {
      report.warn(`${connection.reason.message} Changes are kept here until it is back.`);
    } else if (isCaughtUp && wasOffline) report.say("Connected again.");
    wasOffline = connection.type === "offline" || (wasOffline && !isCaughtUp);

    // A file that changed while it was being sent is simply sent again.
    const isOfFile = refusal?.code === "bad-request" && session.status.unsentFiles > 0;
    if (connection.type !== "online" || isOfFile) return;
    if (refusal && refusal.message !== lastRefusal) report.warn(`Not saved: ${refusal.message}`);
    lastRefusal = refusal?.message;
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => mirror.stop());
  await mirror.run();
}

function clientOptions(author: Author, { once }: SyncOptions, report: Report): ClientOptions {
  return {
    author,
    onWarning: (line) => report.warn(line),
    ...(once && { patienceMs: PATIENCE_MS }),
  };
}

function newAuthor(): Author {
  const author = truncate(`${userName()} on ${hostname().split(".")[0]}`, MAX_NAME_LENGTH);
  return { author, authorId: randomUUID() };
}

function nameIn({ name }: SyncOptions): Partial<Author> {
  return name?.trim() ? { author: truncate(name.trim(), MAX_NAME_LENGTH) } : {};
}
