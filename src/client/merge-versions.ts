/** Makes one version of a file's concurrent ones: reads their bytes, merges, sends and saves. */
import { Refusal } from "../protocol/refusal.js";
import { until } from "../sync/emitter.js";
import { FileUnavailable } from "../sync/files/file-unavailable.js";
import { hashBlob, type HashedBlob } from "../sync/files/hashing.js";
import { inputsOf, type MergePlan, planMerge } from "../workspace/files/merging/merge-plan.js";
import { mergeText } from "../workspace/files/merging/merge-text.js";
import {
  currentVersions,
  hasConcurrentVersions,
  MAX_MERGED_BYTES,
  saveMerge,
  versionsKey,
} from "../workspace/files/versions.js";
import type { FileContent, Id } from "../workspace/item.js";
import type { Workspace } from "../workspace/workspace.js";
import type { ClientSession, MergeOutcome } from "./client-session.js";

type Bytes = Uint8Array<ArrayBuffer>;

/** See `WorkspaceClient.mergeVersions`. */
export async function mergeVersions(
  session: ClientSession,
  tree: Workspace,
  file: Id,
): Promise<MergeOutcome> {
  const { doc } = tree;
  while (hasConcurrentVersions(doc, file)) {
    if (session.status.right === "view") return "apart";
    // Until all has arrived, these may be versions that someone has merged already.
    if (!session.status.isCaughtUp) return "waiting";
    const before = versionsKey(doc, file);
    const outcome = await attempt(session, file, (content) => {
      if (versionsKey(doc, file) === before) saveMerge(doc, file, content, Date.now());
    }).catch(outcomeOfFailure);
    if (outcome && versionsKey(doc, file) === before) return outcome;
  }
  return "merged";
}

/** Calls `save` with the merged version once the relay has its bytes, or else says why not. */
async function attempt(
  session: ClientSession,
  file: Id,
  save: (content: FileContent) => void,
): Promise<MergeOutcome | undefined> {
  const [{ content: shown }] = currentVersions(session.doc, file);
  const plan = planMerge(session.doc, file);
  if (!plan) return "apart";
  if ("hash" in plan) return void save(plan);
  if (inputsOf(plan).some(({ size }) => size > MAX_MERGED_BYTES)) return "apart";

  const bytes = await carryOut(session, plan, new Map());
  if (!bytes) return "apart";
  const merged = await hashBlob(new Blob([bytes]));
  const content = { hash: merged.hash, size: bytes.length, type: shown.type };
  return (await sendThen(session, merged, () => save(content))) ? undefined : "waiting";
}

/** `read` holds the versions that have been read so far, by hash. */
async function carryOut(
  session: ClientSession,
  plan: MergePlan,
  read: Map<string, Blob>,
): Promise<Bytes | undefined> {
  if ("hash" in plan) {
    const blob = read.get(plan.hash) ?? (await session.files.read(plan.hash));
    read.set(plan.hash, blob);
    // The size in the document is only what its writer said.
    return blob.size > MAX_MERGED_BYTES ? undefined : new Uint8Array(await blob.arrayBuffer());
  }
  const inputs: Bytes[] = [];
  for (const part of [plan.base, ...plan.sides]) {
    const bytes = await carryOut(session, part, read);
    if (!bytes) return undefined;
    inputs.push(bytes);
  }
  return mergeText(inputs[0], inputs[1], inputs[2]);
}

/** False if the connection is lost first, and then `edit` is never called. */
async function sendThen(
  session: ClientSession,
  file: HashedBlob,
  edit: () => void,
): Promise<boolean> {
  let isOver = false;
  const sent = session.files.sendThenAdd([file], (refused) => {
    const refusal = refused.get(file.hash);
    if (refusal) throw refusal;
    if (!isOver) edit();
    return true;
  });
  const lost = until(
    (listener) => session.subscribe(listener),
    () => isOver || !session.status.isCaughtUp,
  );
  try {
    return await Promise.race([sent, lost.then(() => false)]);
  } finally {
    isOver = true;
  }
}

/** A refusal that will not pass, such as a full quota, leaves the versions apart. */
function outcomeOfFailure(error: unknown): MergeOutcome {
  if (!(error instanceof Refusal)) throw error;
  return error instanceof FileUnavailable || error.isPassing ? "waiting" : "apart";
}
