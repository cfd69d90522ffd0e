import { crc32 } from "node:zlib";
import { encodeZip, zipLength, type ZipMember } from "../../src/protocol/zip-encoder.js";

export type { ZipMember };

/** A zip as a stream whose length is known beforehand, so that a download can show its progress. */
export class ZipStream {
  readonly length: number;

  constructor(private readonly members: readonly ZipMember[]) {
    this.length = zipLength(members);
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return encodeZip(this.members, crc32);
  }
}
