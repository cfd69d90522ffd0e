/** Most runs of `--once`, as from cron, find nothing to do. This sees that without loading the document. */
import { VersionVector } from "../../src/protocol/version-vector.js";
import { RelayInventory } from "../../src/sync/files/relay-inventory.js";
import { Connection } from "../../src/sync/transport/connection.js";
import { defaultNetwork } from "../../src/sync/transport/network.js";
import type { Surroundings } from "./layout.js";
import { IgnoreRules } from "./disk/ignore-rules.js";
import { RealDisk } from "./disk/real-disk.js";
import { addressOf } from "./link.js";
import { Hints } from "./outgoing/hints.js";
import { scan } from "./outgoing/scan.js";
import type { Agreement, MirrorState } from "./state.js";

/** False at any doubt. A full run then finds the cause, and says it. */
export async function isStillAgreed(
  root: string,
  { settings, baseline }: MirrorState,
): Promise<boolean> {
  const { agreement, link, rules, ignoreRules } = settings;
  if (!agreement || !link || !rules) return false;
  const connection = new Connection({ ...addressOf(link), network: defaultNetwork });
  const inventory = new RelayInventory(connection);
  try {
    if (!(await hasSameChanges(connection, agreement))) return false;
    const hashes = new Set(Array.from(baseline.all(), ({ hash }) => hash));
    for (const hash of ["", ...agreement.generated]) hashes.delete(hash);
    const hasBytes = hasAll(connection, inventory, hashes);
    // Lets the questions leave, so that the relay works on them during the scan.
    await Promise.resolve();
    const ignore = new IgnoreRules(ignoreRules, rules.foldsCase);
    return isDiskUnchanged(root, { baseline, rules, ignore }) && (await hasBytes);
  } finally {
    connection.close();
  }
}

function hasSameChanges(connection: Connection, { version, probes }: Agreement): Promise<boolean> {
  return new Promise((resolve) => {
    connection.stateChanges.subscribe(() => {
      if (!["connecting", "online"].includes(connection.state.type)) resolve(false);
    });
    connection.messages.subscribe(({ message }) => {
      if (message.type === "welcome") {
        const [ours, theirs] = [new VersionVector(version), new VersionVector(message.version)];
        if (ours.lacks(theirs.toVersion()) + theirs.lacks(ours.toVersion()) > 0) resolve(false);
        else connection.send({ type: "catch-up", version, probes });
      } else if (message.type === "changes" || message.type === "forked") resolve(false);
      else if (message.type === "caught-up") resolve(true);
    });
    connection.reconnect();
  });
}

/** A relay that has lost a file's bytes is healed by a full run. */
function hasAll(
  connection: Connection,
  inventory: RelayInventory,
  hashes: Set<string>,
): Promise<boolean> {
  return new Promise((resolve) => {
    connection.stateChanges.subscribe(() => resolve(false));
    inventory.answers.subscribe(({ stored, missing }) => {
      for (const hash of stored) hashes.delete(hash);
      if (missing.length > 0 || hashes.size === 0) resolve(hashes.size === 0);
    });
    if (hashes.size === 0) resolve(true);
    inventory.ask([...hashes]);
  });
}

function isDiskUnchanged(root: string, around: Surroundings): boolean {
  const [everywhere, unused] = [new Hints(around.rules), new Hints(around.rules)];
  everywhere.isEverywhere = true;
  const { changed, missing, released, unsettled } = scan(
    new RealDisk(root, around.rules),
    around,
    everywhere,
    unused,
  );
  const isAllRead = unsettled.every(({ kind }) => kind === "skipped");
  return isAllRead && changed.length + missing.size + released.length === 0;
}
