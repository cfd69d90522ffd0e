import { blocksOf } from "../../protocol/blocks.js";
import { PART_BYTES } from "../../protocol/parts.js";
import { encodePatch, planPatch } from "../../protocol/patch.js";
import { Refusal } from "../../protocol/refusal.js";
import type { RelayApi } from "../transport/relay-api.js";
import { type ByteSource, joinSources, piecesOf } from "./bytes.js";
import { hashBytes, type HashedFile, hashing } from "./hashing.js";

/** A fault that seems to be passing may be one that only patches meet, such as a proxy's. */
const MAX_TRIES = 3;

class FileChanged extends Refusal {
  constructor() {
    super("bad-request", "The file changed while it was being sent.");
  }
}

/** Sends a large file as a patch to an earlier version that the relay has. */
export class PatchSender {
  /** By the hash of the file that is to be sent. */
  private readonly bases = new Map<string, { readonly base: string; tries: number }>();

  constructor(private readonly api: RelayApi) {}

  noteBases(files: readonly HashedFile[]): void {
    for (const { hash, blob, base } of files) {
      if (base && blob.size > PART_BYTES) this.bases.set(hash, { base, tries: 0 });
    }
  }

  forget(hash: string): void {
    this.bases.delete(hash);
  }

  /** False if the file has to be sent whole. After a passing fault it throws, to be called again. */
  async send(
    file: HashedFile,
    signal: AbortSignal,
    onProgress: (bytesDone: number) => void,
  ): Promise<boolean> {
    const { hash, blob } = file;
    const entry = this.bases.get(hash);
    if (!entry) return false;
    try {
      const patch = await this.makePatch(file, entry.base, signal);
      const bytesSaved = blob.size - patch.size;
      if (bytesSaved > 0) {
        const target = { hash, size: blob.size, base: entry.base };
        await this.api.uploadPatch(target, patch, signal, (sent) => onProgress(bytesSaved + sent));
      }
      this.forget(hash);
      return bytesSaved > 0;
    } catch (error) {
      if (!(error instanceof Refusal) || signal.aborted) throw error;
      if (error.isPassing && !error.isOverload && ++entry.tries < MAX_TRIES) throw error;
      this.forget(hash);
      if (error instanceof FileChanged) throw error;
      return false;
    }
  }

  private async makePatch(
    file: HashedFile,
    base: string,
    signal: AbortSignal,
  ): Promise<ByteSource> {
    // Otherwise the relay would refuse the patch, and then all of the file would be sent in vain.
    const pieces = hashing(piecesOf(file.blob), (actual) => {
      if (actual !== file.hash) throw new FileChanged();
    });
    const steps = await planPatch(await this.api.blocks(base, signal), blocksOf(pieces, hashBytes));
    const patch = encodePatch(steps, (start, end) => file.blob.slice(start, end));
    return joinSources(patch.map((it) => (it instanceof Uint8Array ? new Blob([it]) : it)));
  }
}
