/**
 * A zip of stored entries, as a stream whose length is known beforehand. The page's zip library takes
 * over a millisecond of processor time for each entry, which a relay cannot spare. The layout is that
 * of PKWARE's APPNOTE, section 4.3.
 */
import { crc32 } from "node:zlib";

export interface ZipMember {
  /** A folder's ends in a slash. */
  readonly path: string;
  readonly size: number;
  read(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

interface Placed {
  readonly member: ZipMember;
  readonly name: Buffer;
  readonly offset: number;
  crc: number;
}

type Field = [bytes: 2 | 4 | 8, value: number];

/** A size, offset or count of this much or more is in a ZIP64 field instead. */
const [MAX_32, MAX_16] = [0xffffffff, 0xffff];
/** Names are UTF-8, and each checksum follows its data. */
const FLAGS = 0x0808;
const MADE_ON_UNIX = 0x0300;
const [FILE_ATTRIBUTES, FOLDER_ATTRIBUTES] = [0o100644 * 0x10000, 0o40755 * 0x10000 + 0x10];
const NO_EXTRA = Buffer.alloc(0);

export class ZipStream {
  readonly length: number;
  private readonly entries: Placed[] = [];
  private readonly directoryOffset: number;
  private readonly ending: Buffer;
  private readonly stamp = dosTime(new Date());

  constructor(members: readonly ZipMember[]) {
    let [offset, directorySize] = [0, 0];
    for (const member of members) {
      const entry = { member, name: Buffer.from(member.path), offset, crc: 0 };
      this.entries.push(entry);
      offset += this.localHeader(entry).length + member.size + descriptor(entry).length;
      directorySize += this.centralHeader(entry).length;
    }
    this.directoryOffset = offset;
    this.ending = this.endRecords(directorySize);
    this.length = offset + directorySize + this.ending.length;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    for (const entry of this.entries) {
      yield this.localHeader(entry);
      for await (const piece of entry.member.read()) {
        if (piece.length > 0) entry.crc = crc32(piece, entry.crc);
        yield piece;
      }
      yield descriptor(entry);
    }
    for (const entry of this.entries) yield this.centralHeader(entry);
    yield this.ending;
  }

  private localHeader(entry: Placed): Buffer {
    const { size } = entry.member;
    const extra = size >= MAX_32 ? zip64Extra([size, size]) : NO_EXTRA;
    const fixed = record([4, 0x04034b50], ...this.sharedFields(entry, 0, extra));
    return Buffer.concat([fixed, entry.name, extra]);
  }

  private centralHeader(entry: Placed): Buffer {
    const { member, offset } = entry;
    const extra = zip64Extra([member.size, member.size, offset].filter((n) => n >= MAX_32));
    const fixed = record(
      [4, 0x02014b50],
      [2, MADE_ON_UNIX + 45],
      ...this.sharedFields(entry, entry.crc, extra),
      [2, 0], // comment length
      [2, 0], // disk
      [2, 0], // internal attributes
      [4, member.path.endsWith("/") ? FOLDER_ATTRIBUTES : FILE_ATTRIBUTES],
      [4, Math.min(offset, MAX_32)],
    );
    return Buffer.concat([fixed, entry.name, extra]);
  }

  private sharedFields({ member, name }: Placed, crc: number, extra: Buffer): Field[] {
    const size: Field = [4, Math.min(member.size, MAX_32)];
    return [
      [2, extra.length > 0 ? 45 : 20], // version needed
      [2, FLAGS],
      [2, 0], // stored
      [4, this.stamp],
      [4, crc],
      size,
      size,
      [2, name.length],
      [2, extra.length],
    ];
  }

  private endRecords(size: number): Buffer {
    const { directoryOffset: offset, entries } = this;
    const count = Math.min(entries.length, MAX_16);
    // prettier-ignore
    const end = record(
      [4, 0x06054b50], [2, 0], [2, 0], [2, count], [2, count],
      [4, Math.min(size, MAX_32)], [4, Math.min(offset, MAX_32)], [2, 0],
    );
    if (count < MAX_16 && offset + size < MAX_32) return end;
    // prettier-ignore
    const end64 = record(
      [4, 0x06064b50], [8, 44], [2, MADE_ON_UNIX + 45], [2, 45], [4, 0], [4, 0],
      [8, entries.length], [8, entries.length], [8, size], [8, offset],
    );
    const locator = record([4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]);
    return Buffer.concat([end64, locator, end]);
  }
}

function descriptor({ member: { size }, crc }: Placed): Buffer {
  const width = size >= MAX_32 ? 8 : 4;
  return record([4, 0x08074b50], [4, crc], [width, size], [width, size]);
}

function zip64Extra(values: readonly number[]): Buffer {
  if (values.length === 0) return NO_EXTRA;
  return record([2, 1], [2, 8 * values.length], ...values.map((value): Field => [8, value]));
}

function record(...fields: Field[]): Buffer {
  const bytes = Buffer.allocUnsafe(fields.reduce((sum, [width]) => sum + width, 0));
  let at = 0;
  for (const [width, value] of fields) {
    at =
      width === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, width);
  }
  return bytes;
}

function dosTime(at: Date): number {
  const date = ((at.getFullYear() - 1980) << 9) | ((at.getMonth() + 1) << 5) | at.getDate();
  return date * 0x10000 + ((at.getHours() << 11) | (at.getMinutes() << 5) | (at.getSeconds() >> 1));
}
