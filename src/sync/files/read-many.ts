import { inPacks, isPackable } from "../../protocol/pack.js";
import { type ByteSource, concat, piecesOf, readBytes } from "./bytes.js";
import { FileUnavailable } from "./file-unavailable.js";
import type { Downloader } from "./downloader.js";
import type { LocalBlobs } from "./local-blobs.js";

/** Enough requests to keep this side, the network and the relay's disk busy at the same time. */
const READ_AHEAD = 4;
/** A larger file is streamed, and only when its turn has come. */
const MAX_HELD_BYTES = 8 << 20;

export interface WantedFile {
  readonly hash: string;
  readonly size: number;
  /** An earlier version on this device. What the two share is not fetched. See `Misassembled`. */
  readonly base?: ByteSource;
}

/** A file's bytes, whole or as they come, or why they cannot be had. */
export type Fetched = Uint8Array | AsyncIterable<Uint8Array> | FileUnavailable;

export interface ManySources {
  readonly blobs: LocalBlobs;
  readonly downloader: Downloader;
  /** False if it is known that the relay cannot be reached, so that it is not asked for each file. */
  readonly mayAskRelay: boolean;
  readonly signal?: AbortSignal;
}

/** Reads files for an export, in any order. Small ones share a request, and none is cached. */
export async function* readMany<File extends WantedFile>(
  files: readonly File[],
  sources: ManySources,
): AsyncIterable<[File, Fetched]> {
  const ahead: Promise<[File, Fetched][]>[] = [];
  for (const group of inPacks(files)) {
    const reading = readGroup(group, sources);
    // Its failure is thrown when its turn comes, or not at all if the reader has stopped.
    reading.catch(() => undefined);
    if (ahead.push(reading) === READ_AHEAD) yield* inTurn(await ahead.shift());
  }
  for (const reading of ahead) yield* inTurn(await reading);
}

async function readGroup<File extends WantedFile>(
  group: File[],
  sources: ManySources,
): Promise<[File, Fetched][]> {
  const { blobs, downloader, mayAskRelay, signal } = sources;
  const remote = group.map(({ hash }) => hash).filter((hash) => !blobs.sizes.has(hash));
  const packed =
    mayAskRelay && remote.length > 0 && isPackable(group[0])
      ? await orAbsence(downloader.pack(remote, signal))
      : undefined;
  const read: [File, Fetched][] = [];
  for (const file of group) {
    const bytes = packed instanceof Map ? packed.get(file.hash) : undefined;
    const rest = { ...sources, mayAskRelay: mayAskRelay && !(packed instanceof FileUnavailable) };
    read.push([file, bytes ?? (await orAbsence(readOne(file, rest)))]);
  }
  return read;
}

async function readOne(
  { hash, size, base }: WantedFile,
  { blobs, downloader, mayAskRelay, signal }: ManySources,
): Promise<Fetched> {
  const held = blobs.sizes.has(hash) && (await blobs.get(hash));
  if (held) return held.size > MAX_HELD_BYTES ? piecesOf(held) : readBytes(held);
  if (!mayAskRelay) return new FileUnavailable("offline");
  if (downloader.damaged.has(hash)) return new FileUnavailable("damaged");
  const pieces = base
    ? downloader.piecesUsing(base, hash, signal)
    : downloader.pieces(hash, signal);
  return size <= MAX_HELD_BYTES ? concat(pieces) : pieces;
}

async function* inTurn<File>(read: [File, Fetched][] = []): AsyncIterable<[File, Fetched]> {
  for (const [file, bytes] of read) {
    yield [file, Symbol.asyncIterator in bytes ? await orAbsence(started(bytes)) : bytes];
  }
}

/** Waits for the first piece, so that a file which the relay lacks is known before it is written. */
async function started(pieces: AsyncIterable<Uint8Array>): Promise<AsyncIterable<Uint8Array>> {
  const rest = pieces[Symbol.asyncIterator]();
  const first = await rest.next();
  return (async function* () {
    if (!first.done) yield first.value;
    yield* { [Symbol.asyncIterator]: () => rest };
  })();
}

function orAbsence<Result>(reading: Promise<Result>): Promise<Result | FileUnavailable> {
  return reading.catch((error: unknown) => {
    if (error instanceof FileUnavailable) return error;
    throw error;
  });
}
