/**
 * Writes an uncompressed zip as a stream, for the relay and for clients. The layout is that of PKWARE's
 * APPNOTE, section 4.3. zip.js takes over a millisecond of processor time for each entry, which a relay
 * cannot spare.
 *
 * A file's checksum is known only after its bytes, so it follows them in a data descriptor. Readers
 * that stream, such as Java's ZipInputStream, then cannot find the end of a stored entry. So a file is
 * a deflate stream of uncompressed blocks (RFC 1951, section 3.2.4), which marks its own end and whose
 * length is still known beforehand. Only empty entries are stored.
 */

export interface ZipMember {
  /** A folder's ends in a slash. */
  readonly path: string;
  readonly size: number;
  /** In milliseconds since 1970. Without it, the member has the time at which the zip is made. */
  readonly modified?: number;
  readonly executable?: boolean;
  read(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** Continues a CRC-32 from its `previous` value, and returns it unsigned. */
export type Crc32 = (bytes: Uint8Array, previous: number) => number;

interface Entry {
  readonly name: Uint8Array;
  readonly attributes: number;
  readonly size: number;
  /** With the headers of its blocks. */
  readonly deflatedSize: number;
  readonly offset: number;
  readonly dosTime: number;
  readonly timeExtra: Bytes;
  crc: number;
}

type Bytes = Uint8Array<ArrayBuffer>;
type Field = [bytes: 1 | 2 | 4 | 8, value: number];

/** A size, offset or count of this much or more is in a ZIP64 field instead. */
const [MAX_32, MAX_16] = [0xffffffff, 0xffff];
const [BLOCK_SIZE, BLOCK_HEADER_SIZE] = [0xffff, 5];
const [STORED, DEFLATED] = [0, 8];
const [HAS_DESCRIPTOR, UTF8_NAME] = [0x0008, 0x0800];
const MADE_ON_UNIX = 0x0300;
const [FILE_ATTRIBUTES, FOLDER_ATTRIBUTES] = [0o100644 * 0x10000, 0o40755 * 0x10000 + 0x10];
const EXECUTABLE_ATTRIBUTES = 0o100755 * 0x10000;
const [FIRST_DOS_TIME, LAST_DOS_TIME] = [new Date(1980, 0), new Date(2107, 11, 31)].map(Number);
const EMPTY = new Uint8Array();

/** Holds one piece of a file at a time. Throws if a member's bytes are not as many as its `size`. */
export async function* encodeZip(
  members: AsyncIterable<ZipMember> | Iterable<ZipMember>,
  crc32: Crc32,
): AsyncGenerator<Bytes, void> {
  const layout = new Layout();
  for await (const member of members) {
    const entry = layout.add(member);
    yield localHeader(entry);
    let position = 0;
    for await (const piece of member.read()) {
      if (position + piece.length > entry.size) throw wrongSize(member);
      if (piece.length === 0) continue;
      entry.crc = crc32(piece, entry.crc);
      yield withBlockHeaders(piece, position, entry.size);
      position += piece.length;
    }
    if (position < entry.size) throw wrongSize(member);
    if (entry.size > 0) yield descriptor(entry);
  }
  yield* layout.directory();
}

/** How many bytes `encodeZip` gives. It reads no member. */
export function zipLength(members: Iterable<ZipMember>): number {
  const layout = new Layout();
  for (const member of members) layout.add(member);
  let length = layout.offset;
  for (const bytes of layout.directory()) length += bytes.length;
  return length;
}

/** Where each entry is, from which the central directory is made. */
class Layout {
  /** The end of the last entry. */
  offset = 0;
  private readonly entries: Entry[] = [];
  private readonly now = Date.now();
  private readonly encoder = new TextEncoder();

  add({ path, size, modified, executable }: ZipMember): Entry {
    const name = this.encoder.encode(path);
    if (name.length > MAX_16) throw new RangeError(`A path in a zip can have ${MAX_16} bytes.`);
    const deflatedSize = size + Math.ceil(size / BLOCK_SIZE) * BLOCK_HEADER_SIZE;
    const { offset } = this;
    const fileAttributes = executable ? EXECUTABLE_ATTRIBUTES : FILE_ATTRIBUTES;
    const attributes = path.endsWith("/") ? FOLDER_ATTRIBUTES : fileAttributes;
    const times = { dosTime: toDosTime(modified ?? this.now), timeExtra: timeExtra(modified) };
    const entry = { name, attributes, size, deflatedSize, offset, ...times, crc: 0 };
    this.entries.push(entry);
    this.offset += localHeader(entry).length;
    if (size > 0) this.offset += deflatedSize + descriptor(entry).length;
    return entry;
  }

  *directory(): Generator<Bytes> {
    let size = 0;
    for (const entry of this.entries) {
      const header = centralHeader(entry);
      size += header.length;
      yield header;
    }
    yield endRecords(this.entries.length, size, this.offset);
  }
}

/** `piece` starts at `position` in a file of `size` bytes. Blocks start at multiples of BLOCK_SIZE. */
function withBlockHeaders(piece: Uint8Array, position: number, size: number): Bytes {
  const parts: Uint8Array[] = [];
  for (let at = 0; at < piece.length;) {
    const [inBlock, left] = [(position + at) % BLOCK_SIZE, size - position - at];
    if (inBlock === 0) {
      const length = Math.min(left, BLOCK_SIZE);
      parts.push(record([1, Number(length === left)], [2, length], [2, MAX_16 - length]));
    }
    parts.push(piece.subarray(at, (at += BLOCK_SIZE - inBlock)));
  }
  return concat(parts);
}

/** Java reads 64-bit sizes in a descriptor only if 32 bits cannot hold them. */
function hasWideDescriptor({ deflatedSize }: Entry): boolean {
  return deflatedSize > MAX_32;
}

function localHeader(entry: Entry): Bytes {
  const [size, extra] = hasWideDescriptor(entry) ? [MAX_32, zip64Extra([0, 0])] : [0, EMPTY];
  const fixed = record([4, 0x04034b50], ...sharedFields(entry, 0, [size, size], extra));
  return concat([fixed, entry.name, extra, entry.timeExtra]);
}

function descriptor(entry: Entry): Bytes {
  const width = hasWideDescriptor(entry) ? 8 : 4;
  return record([4, 0x08074b50], [4, entry.crc], [width, entry.deflatedSize], [width, entry.size]);
}

function centralHeader(entry: Entry): Bytes {
  const { size, deflatedSize, offset } = entry;
  const isLarge = deflatedSize >= MAX_32;
  const extra = zip64Extra([
    ...(isLarge ? [size, deflatedSize] : []),
    ...(offset >= MAX_32 ? [offset] : []),
  ]);
  const fixed = record(
    [4, 0x02014b50],
    [2, MADE_ON_UNIX + 45],
    ...sharedFields(entry, entry.crc, isLarge ? [MAX_32, MAX_32] : [deflatedSize, size], extra),
    [2, 0], // comment length
    [2, 0], // disk
    [2, 0], // internal attributes
    [4, entry.attributes],
    [4, Math.min(offset, MAX_32)],
  );
  return concat([fixed, entry.name, extra, entry.timeExtra]);
}

/** What a local and a central header have in common. */
function sharedFields(
  entry: Entry,
  crc: number,
  [deflatedSize, size]: [number, number],
  zip64: Uint8Array,
): Field[] {
  const isEmpty = entry.size === 0;
  return [
    [2, zip64.length > 0 ? 45 : 20], // version needed
    [2, isEmpty ? UTF8_NAME : UTF8_NAME | HAS_DESCRIPTOR],
    [2, isEmpty ? STORED : DEFLATED],
    [4, entry.dosTime],
    [4, crc],
    [4, deflatedSize],
    [4, size],
    [2, entry.name.length],
    [2, zip64.length + entry.timeExtra.length],
  ];
}

/** Of a central directory with `count` entries, which has `size` bytes from `offset` on. */
function endRecords(count: number, size: number, offset: number): Bytes {
  const shortCount = Math.min(count, MAX_16);
  // prettier-ignore
  const end = record(
    [4, 0x06054b50], [2, 0], [2, 0], [2, shortCount], [2, shortCount],
    [4, Math.min(size, MAX_32)], [4, Math.min(offset, MAX_32)], [2, 0],
  );
  if (count < MAX_16 && offset + size < MAX_32) return end;
  // prettier-ignore
  const end64 = record(
    [4, 0x06064b50], [8, 44], [2, MADE_ON_UNIX + 45], [2, 45], [4, 0], [4, 0],
    [8, count], [8, count], [8, size], [8, offset],
  );
  const locator = record([4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]);
  return concat([end64, locator, end]);
}

function zip64Extra(values: readonly number[]): Bytes {
  if (values.length === 0) return EMPTY;
  return record([2, 1], [2, 8 * values.length], ...values.map((value): Field => [8, value]));
}

/** Info-ZIP's extended timestamp. Unlike the DOS time it is in UTC, and exact to the second. */
function timeExtra(modified: number | undefined): Bytes {
  const seconds = Math.floor((modified ?? -1) / 1000);
  // Readers disagree on whether it is signed.
  if (seconds < 0 || seconds >= 2 ** 31) return EMPTY;
  return record([2, 0x5455], [2, 5], [1, 1], [4, seconds]);
}

/** Little-endian integers, one after the other. */
function record(...fields: Field[]): Bytes {
  const bytes = new Uint8Array(fields.reduce((sum, [width]) => sum + width, 0));
  let at = 0;
  for (const [width, value] of fields) {
    for (let rest = value, end = at + width; at < end; rest = Math.floor(rest / 256)) {
      bytes[at++] = rest % 256;
    }
  }
  return bytes;
}

function concat(parts: readonly Uint8Array[]): Bytes {
  const bytes = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

function toDosTime(time: number): number {
  const at = new Date(Math.min(Math.max(time, FIRST_DOS_TIME), LAST_DOS_TIME));
  const date = ((at.getFullYear() - 1980) << 9) | ((at.getMonth() + 1) << 5) | at.getDate();
  return date * 0x10000 + ((at.getHours() << 11) | (at.getMinutes() << 5) | (at.getSeconds() >> 1));
}

function wrongSize({ path, size }: ZipMember): Error {
  return new Error(`${path} does not have the ${size} bytes that it should.`);
}
