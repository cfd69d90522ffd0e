/** CRC-32 as in zip and PNG, four bytes at a step. */

const TABLE = new Int32Array(4 * 256);
for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  TABLE[byte] = crc;
}
for (let at = 256; at < TABLE.length; at++) {
  TABLE[at] = (TABLE[at - 256] >>> 8) ^ TABLE[TABLE[at - 256] & 255];
}

/** The checksum of `bytes[start..end)`, as a signed 32-bit integer. It continues from `previous`. */
export function crc32(bytes: Uint8Array, start: number, end: number, previous = 0): number {
  let crc = ~previous;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    crc =
      TABLE[768 + ((crc ^ bytes[at]) & 255)] ^
      TABLE[512 + (((crc >>> 8) ^ bytes[at + 1]) & 255)] ^
      TABLE[256 + (((crc >>> 16) ^ bytes[at + 2]) & 255)] ^
      TABLE[(crc >>> 24) ^ bytes[at + 3]];
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ bytes[at]) & 255];
  return ~crc;
}
