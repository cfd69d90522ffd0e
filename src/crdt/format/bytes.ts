/** The primitives of the batch format: little-endian, with integers as LEB128. */
import { damaged } from "../errors.js";

const FIRST_SIZE = 4096;
const KEEP_SIZE = 1 << 20;
/** `String.fromCharCode` takes its units as arguments, which must fit on the stack. */
const UNITS_AT_ONCE = 4096;

const float = new DataView(new ArrayBuffer(8));

/** Folds the sign into the lowest bit, so that small negative numbers are small too. */
export function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}

export function unzigzag(value: number): number {
  return value & 1 ? -(value + 1) / 2 : value / 2;
}

export class ByteWriter {
  bytes = new Uint8Array(FIRST_SIZE);
  length = 0;

  reset(): void {
    if (this.bytes.length > KEEP_SIZE) this.bytes = new Uint8Array(FIRST_SIZE);
    this.length = 0;
  }

  byte(value: number): void {
    if (this.length === this.bytes.length) this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** Any safe integer that is not negative. */
  uint(value: number): void {
    for (; value > 0x7fffffff; value = Math.floor(value / 128)) this.byte((value % 128) | 128);
    for (; value > 127; value >>>= 7) this.byte((value & 127) | 128);
    this.byte(value);
  }

  int32(value: number): void {
    for (let shift = 0; shift < 32; shift += 8) this.byte(value >> shift);
  }

  float(value: number): void {
    float.setFloat64(0, value, true);
    for (let at = 0; at < 8; at++) this.byte(float.getUint8(at));
  }

  /** One integer for each UTF-16 unit. Unlike UTF-8, this keeps lone surrogates. */
  text(text: string): void {
    for (let at = 0; at < text.length; at++) this.uint(text.charCodeAt(at));
  }

  append(other: ByteWriter): void {
    this.reserve(other.length);
    this.bytes.set(other.bytes.subarray(0, other.length), this.length);
    this.length += other.length;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const bytes = new Uint8Array(Math.max(2 * this.bytes.length, this.length + count + 4));
    bytes.set(this.bytes);
    this.bytes = bytes;
  }
}

/** Reads untrusted bytes. Nothing here allocates for a length until the bytes behind it are read. */
export class ByteReader {
  at = 0;
  end: number;

  constructor(readonly bytes: Uint8Array) {
    this.end = bytes.length;
  }

  byte(): number {
    if (this.at >= this.end) throw damaged("it ends too early");
    return this.bytes[this.at++];
  }

  /** An integer from 0 to 2^31 - 1. */
  uint(): number {
    let value = 0;
    for (let shift = 0; shift < 35; shift += 7) {
      const byte = this.byte();
      if (shift === 28 && byte > 7) break;
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
    throw damaged("a number is too large");
  }

  /** Any safe integer that is not negative. */
  longUint(): number {
    // Most fit in 28 bits, where shifts are much quicker than floating point.
    let value = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      const byte = this.byte();
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
    for (let scale = 2 ** 28; scale < 2 ** 56; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128 && value <= Number.MAX_SAFE_INTEGER) return value;
    }
    throw damaged("a number is too large");
  }

  int32(): number {
    return this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24);
  }

  float(): number {
    for (let at = 0; at < 8; at++) float.setUint8(at, this.byte());
    return float.getFloat64(0, true);
  }

  /** The text held by the next `size` bytes. */
  text(size: number): string {
    const end = this.at + size;
    if (end > this.end) throw damaged("its text runs past its end");
    let text = "";
    const units = new Array<number>(Math.min(size, UNITS_AT_ONCE));
    const { bytes } = this;
    for (let { at } = this; at < end; this.at = at) {
      let count = 0;
      while (count < units.length && at < end) {
        let unit = bytes[at];
        if (unit < 128) at++;
        else {
          this.at = at;
          unit = this.uint();
          at = this.at;
        }
        units[count++] = unit;
      }
      if (count < units.length) units.length = count;
      text += String.fromCharCode.apply(null, units);
    }
    return text;
  }
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}
