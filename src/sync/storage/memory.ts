import { VersionVector } from "../../protocol/version-vector.js";
import type { FileRecord, RelayState, StorageProvider, WorkspaceStorage } from "./storage.js";

/** Keeps workspaces for as long as the result is held, so that a test can close one and reopen it. */
export function memoryStorage(): StorageProvider {
  const workspaces = new Map<string, WorkspaceStorage>();
  return (workspace) => {
    const storage = workspaces.get(workspace) ?? emptyStorage();
    workspaces.set(workspace, storage);
    return storage;
  };
}

function emptyStorage(): WorkspaceStorage {
  let batches: Uint8Array[] = [];
  let stored = new VersionVector();
  let relay: RelayState | undefined;
  const files = new Map<string, { blob: Blob; isSent: boolean }>();
  const done = Promise.resolve();

  return {
    load: () => Promise.resolve({ batches: [...batches], relay }),
    keep(doc, state, { replace }) {
      if (replace) [batches, stored] = [[], new VersionVector()];
      if (stored.lacks(doc.version()) > 0) batches.push(doc.changesSince(stored.toVersion()));
      stored.raise(Object.entries(doc.version()));
      relay = structuredClone(state);
      return done;
    },
    listFiles: () =>
      Promise.resolve(
        Array.from(files, ([hash, { blob, isSent }]): FileRecord => ({
          hash,
          size: blob.size,
          isSent,
        })),
      ),
    putFiles(added, isSent) {
      for (const { hash, blob } of added) files.set(hash, { blob, isSent });
      return done;
    },
    getFile: (hash) => Promise.resolve(files.get(hash)?.blob),
    markFiles(hashes, isSent) {
      for (const file of hashes.flatMap((hash) => files.get(hash) ?? [])) file.isSent = isSent;
      return done;
    },
    dropFiles(hashes) {
      for (const hash of hashes) files.delete(hash);
      return done;
    },
    wipe() {
      [batches, stored, relay] = [[], new VersionVector(), undefined];
      files.clear();
      return done;
    },
    onLoss: () => undefined,
    close: () => undefined,
  };
}
