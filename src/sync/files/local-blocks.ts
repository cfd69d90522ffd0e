import { type Block, blocksOf, digestOf } from "../../protocol/blocks.js";
import { PART_BYTES } from "../../protocol/parts.js";
import { Refusal } from "../../protocol/refusal.js";
import { type ByteSource, piecesOf, readBytes } from "./bytes.js";
import { hashBytes } from "./hashing.js";

/** The blocks of a file on this device, which may change or go at any time. */
export class LocalBlocks {
  /** By digest. */
  private readonly starts = new Map<string, number>();
  /** What was last read. Blocks are mostly wanted in order, so many share one read. */
  private window = { start: 0, bytes: new Uint8Array() };

  private constructor(private readonly source: ByteSource) {}

  static async of(source: ByteSource): Promise<LocalBlocks> {
    const blocks = new LocalBlocks(source);
    await blocks.index().catch(unlessUnreadable);
    return blocks;
  }

  /** Undefined if the file does not have this block, or no longer does. */
  async read({ size, digest }: Block): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const start = this.starts.get(digest);
    if (start === undefined) return undefined;
    const bytes = await this.readRange(start, start + size).catch(unlessUnreadable);
    return bytes && (await digestOf(bytes, hashBytes)) === digest ? bytes : undefined;
  }

  private async index(): Promise<void> {
    for await (const { digest, start } of blocksOf(piecesOf(this.source), hashBytes)) {
      this.starts.set(digest, start);
    }
  }

  private async readRange(start: number, end: number): Promise<Uint8Array<ArrayBuffer>> {
    if (start < this.window.start || end > this.window.start + this.window.bytes.length) {
      this.window = { start, bytes: await readBytes(this.source.slice(start, start + PART_BYTES)) };
    }
    return this.window.bytes.subarray(start - this.window.start, end - this.window.start);
  }
}

function unlessUnreadable(error: unknown): undefined {
  if (!(error instanceof Refusal)) throw error;
}
