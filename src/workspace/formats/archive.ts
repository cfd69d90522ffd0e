/**
 * An archive is a whole workspace in one zip: `regraft.json`, the saved document as `history`, and
 * each file's bytes as `files/<sha-256>`. It holds no keys.
 */
import {
  BlobReader,
  configure,
  type FileEntry,
  type Reader,
  ZipReader,
} from "@zip.js/zip.js/lib/zip-core-native.js";
import * as v from "valibot";
import { BatchError, Doc } from "../../crdt/index.js";
import { collect } from "./collect.js";
import { CommandError } from "../command-error.js";
import { type ByteSource, writeZip, type ZipInput } from "./zip-writer.js";

export type { ByteSource };

const FORMAT = "regraft-archive";
const VERSION = 1;
const MANIFEST = "regraft.json";
const HISTORY = "history";
const FILE = /^files\/([0-9a-f]{64})$/;
const MAX_MANIFEST_BYTES = 1 << 16;
const MAX_HISTORY_BYTES = 1 << 30;

// Workers would need a looser content security policy.
configure({ useWebWorkers: false });

const Versioned = v.object({ format: v.literal(FORMAT), version: v.number() });
const Manifest = v.object({ workspace: v.string() });

export interface ArchivedFile {
  readonly hash: string;
  readonly size: number;
  read(): Promise<Blob>;
  pipeTo(out: WritableStream): Promise<void>;
}

type Files = AsyncIterable<{ hash: string; blob: ByteSource }>;

export interface Archive {
  /** The ID of the workspace that it was made from. */
  readonly workspace: string;
  readonly history: Uint8Array;
  readonly files: readonly ArchivedFile[];
}

export function writeArchive(workspace: string, history: Uint8Array, files: Files): Promise<Blob> {
  return collect((out) => streamArchive(workspace, history, files, out));
}

export function streamArchive(
  workspace: string,
  history: Uint8Array,
  files: Files,
  out: WritableStream,
): Promise<void> {
  async function* entries(): AsyncIterable<ZipInput> {
    const manifest = JSON.stringify({ format: FORMAT, version: VERSION, workspace });
    yield { path: MANIFEST, data: new Blob([manifest]) };
    // A saved document is never in shared memory.
    yield { path: HISTORY, data: new Blob([history as Uint8Array<ArrayBuffer>]) };
    for await (const { hash, blob } of files) yield { path: `files/${hash}`, data: blob };
  }
  return writeZip(entries(), out);
}

/** Throws a CommandError that names the cause if `source` is not an archive that this version can read. */
export async function readArchive(source: Blob | Reader<unknown>): Promise<Archive> {
  const zip = new ZipReader(source instanceof Blob ? new BlobReader(source) : source, {
    checkCrc32: true,
  });
  const entries = await zip.getEntries().catch(() => {
    throw new CommandError("This is not a Regraft archive, or it is cut short: it is not a zip.");
  });
  const files = entries.flatMap((entry) => (entry.directory ? [] : [entry]));
  const part = (name: string, limit: number): Promise<Blob> => {
    const entry = files.find(({ filename }) => filename === name);
    if (!entry) throw new CommandError(`This is not a Regraft archive: it has no ${name}.`);
    if (entry.uncompressedSize > limit)
      throw new CommandError(`The archive's ${name} is too large.`);
    return collect((out) => extract(entry, out));
  };

  const workspace = parseManifest(await (await part(MANIFEST, MAX_MANIFEST_BYTES)).text());
  const history = new Uint8Array(await (await part(HISTORY, MAX_HISTORY_BYTES)).arrayBuffer());
  return {
    workspace,
    history,
    files: files.flatMap((entry) => {
      const hash = FILE.exec(entry.filename)?.[1];
      const pipeTo = (out: WritableStream): Promise<void> => extract(entry, out);
      const read = (): Promise<Blob> => collect(pipeTo);
      return hash ? [{ hash, size: entry.uncompressedSize, read, pipeTo }] : [];
    }),
  };
}

export function loadHistory({ history }: Archive): Doc {
  try {
    return Doc.load(history);
  } catch (error) {
    if (!(error instanceof BatchError)) throw error;
    throw new CommandError(`The archive's history cannot be read. ${error.message}`);
  }
}

export function wrongBytes({ hash }: ArchivedFile): CommandError {
  return new CommandError(`The archive is damaged: files/${hash} holds other bytes.`);
}

function parseManifest(text: string): string {
  const json = v.safeParse(v.pipe(v.string(), v.parseJson()), text).output;
  if (v.is(Versioned, json) && json.version > VERSION) {
    throw new CommandError(
      `This archive is in format ${json.version}, and this Regraft reads up to ${VERSION}. Upgrade it.`,
    );
  }
  if (v.is(Versioned, json) && v.is(Manifest, json)) return json.workspace;
  throw new CommandError(`This is not a Regraft archive: its ${MANIFEST} is of another kind.`);
}

async function extract(entry: FileEntry, out: WritableStream): Promise<void> {
  await entry.getData(out).catch((error: unknown) => {
    // A full disk is no fault of the archive's.
    if (error instanceof Error && "syscall" in error) throw error;
    throw new CommandError(`The archive is damaged: ${entry.filename} cannot be read.`);
  });
}
