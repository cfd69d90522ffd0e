/** A patch makes a file out of ranges of another one, its base, and the bytes that are new. */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes, hexToBytes } from "@noble/hashes/utils.js";
import { type Block, MIN_BLOCK_BYTES } from "./blocks.js";
import { Refusal } from "./refusal.js";

const VERSION = 1;
const [COPY, INSERT] = [1, 2];
const NUMBER_BYTES = 8;

/** A range of the base to copy, or a range of the new file to insert. */
export interface PatchStep {
  readonly type: "copy" | "insert";
  readonly start: number;
  readonly end: number;
}

/** What a patch is for: the file that it makes, and the hash of its base. */
export interface PatchTarget {
  readonly hash: string;
  readonly size: number;
  readonly base: string;
}

/** The leading parts of a large patch are uploaded under this name, as if it were a file's hash. */
export function patchName({ base, hash }: PatchTarget): string {
  return bytesToHex(sha256(hexToBytes(base + hash)));
}

export async function planPatch(
  base: readonly Block[],
  blocks: AsyncIterable<Block>,
): Promise<PatchStep[]> {
  const byDigest = new Map(base.toReversed().map((block) => [block.digest, block]));
  const byStart = new Map(base.map((block) => [block.start, block]));
  const steps: PatchStep[] = [];
  for await (const block of blocks) {
    const last = steps.at(-1);
    // Of equal blocks, such as those of a run of zeros, take the next in the base, or else the first.
    const next = last?.type === "copy" ? byStart.get(last.end) : undefined;
    const match = next?.digest === block.digest ? next : byDigest.get(block.digest);
    const [type, { start }] = match ? (["copy", match] as const) : (["insert", block] as const);
    const end = start + block.size;
    if (last?.type === type && last.end === start) steps[steps.length - 1] = { ...last, end };
    else steps.push({ type, start, end });
  }
  return steps;
}

/** The patch, in order. `inserted` gives a range of the new file, which need not be read yet. */
export function encodePatch<Range>(
  steps: readonly PatchStep[],
  inserted: (start: number, end: number) => Range,
): (Uint8Array<ArrayBuffer> | Range)[] {
  const encodeStep = ({ type, start, end }: PatchStep): (Uint8Array<ArrayBuffer> | Range)[] =>
    type === "copy"
      ? [encodeHeader(COPY, end - start, start)]
      : [encodeHeader(INSERT, end - start), inserted(start, end)];
  return [Uint8Array.of(VERSION), ...steps.flatMap(encodeStep)];
}

function encodeHeader(code: number, ...numbers: number[]): Uint8Array<ArrayBuffer> {
  const view = new DataView(new ArrayBuffer(1 + numbers.length * NUMBER_BYTES));
  view.setUint8(0, code);
  numbers.forEach((number, n) => view.setBigUint64(1 + n * NUMBER_BYTES, BigInt(number)));
  return new Uint8Array(view.buffer);
}

export interface PatchBase {
  readonly size: number;
  read(start: number, end: number): AsyncIterable<Uint8Array>;
}

/** The `size` bytes that a patch makes, and never more. It does not check their hash. */
export async function* applyPatch(
  patch: AsyncIterable<Uint8Array>,
  base: PatchBase,
  size: number,
): AsyncIterable<Uint8Array> {
  const reader = new PatchReader(patch[Symbol.asyncIterator]());
  if ((await reader.byte()) !== VERSION) {
    throw new Refusal("wrong-protocol", "The patch is from another version of Regraft.");
  }
  // Each copy opens the base, so a patch may have no more steps than its file can have blocks.
  let stepsLeft = Math.ceil(size / MIN_BLOCK_BYTES);
  for (let bytesLeft = size; bytesLeft > 0;) {
    if (stepsLeft-- === 0) throw malformed("has too many steps");
    const code = await reader.byte();
    if (code !== COPY && code !== INSERT) throw malformed("has a step of an unknown kind");
    const length = await reader.number();
    if (length === 0 || length > bytesLeft) throw malformed("has a step of a wrong length");
    bytesLeft -= length;
    if (code === INSERT) yield* reader.take(length);
    else {
      const start = await reader.number();
      if (start + length > base.size) throw malformed("copies from beyond the end of its base");
      yield* base.read(start, start + length);
    }
  }
  if (await reader.hasMore()) throw malformed("goes on after the end of its file");
}

/** Reads fields that may lie across the pieces of a stream. */
class PatchReader {
  private piece: Uint8Array = new Uint8Array();

  constructor(private readonly pieces: AsyncIterator<Uint8Array>) {}

  async hasMore(): Promise<boolean> {
    while (this.piece.length === 0) {
      const next = await this.pieces.next();
      if (next.done) return false;
      this.piece = next.value;
    }
    return true;
  }

  async *take(length: number): AsyncIterable<Uint8Array> {
    for (let left = length; left > 0;) {
      if (!(await this.hasMore())) throw malformed("is cut short");
      const taken = this.piece.subarray(0, left);
      this.piece = this.piece.subarray(taken.length);
      left -= taken.length;
      yield taken;
    }
  }

  async byte(): Promise<number> {
    return (await this.field(1)).getUint8(0);
  }

  async number(): Promise<number> {
    return Number((await this.field(NUMBER_BYTES)).getBigUint64(0));
  }

  private async field(length: number): Promise<DataView> {
    const pieces: Uint8Array[] = [];
    for await (const piece of this.take(length)) pieces.push(piece);
    return new DataView(concatBytes(...pieces).buffer);
  }
}

function malformed(fault: string): Refusal {
  return new Refusal("bad-request", `The patch ${fault}.`);
}
