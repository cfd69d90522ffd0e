/** Seeded ways to spoil a batch, for the fuzzer. All but `flipBits` keep the checksum right. */
import { ByteReader, ByteWriter } from "../format/bytes.js";
import { readBatch } from "../format/changes.js";
import { crc32 } from "../format/crc32.js";
import { MAGIC } from "../format/layout.js";
import { writeBatch } from "../format/rewrite.js";
import { type Change, type Id, type Operation, parseId, ROOT } from "../types.js";
import { compareIds } from "./oracle-changes.js";
import type { SpliceOperation } from "./oracle-text.js";
import type { Random } from "./random.js";

/** Integers at the edges of what the format allows, as it writes them. */
const EXTREMES = [
  [0],
  [0xff, 0xff, 0xff, 0xff, 0x07],
  [0x80, 0x80, 0x80, 0x80, 0x08],
  [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x0f],
  [0x80, 0x80, 0x80, 0x00],
];

/** A chunk with true sizes and a true checksum around any text and body. */
export function frame(text: readonly number[], body: readonly number[], format = 1): Uint8Array {
  const writer = new ByteWriter();
  for (const byte of [...MAGIC, format]) writer.byte(byte);
  writer.uint(text.length);
  writer.uint(body.length);
  for (const byte of [...text, ...body]) writer.byte(byte);
  writer.int32(crc32(writer.bytes, 0, writer.length));
  return writer.bytes.slice(0, writer.length);
}

export function flipBits(chunk: Uint8Array, random: Random): Uint8Array {
  const at = random.below(chunk.length);
  return chunk.with(at, chunk[at] ^ (1 + random.below(255)));
}

/** Changes, adds, drops or repeats bytes of the text or the body. */
export function garble(chunk: Uint8Array, random: Random): Uint8Array {
  const reader = new ByteReader(chunk);
  reader.at = MAGIC.length + 1;
  const [textSize, bodySize] = [reader.uint(), reader.uint()];
  const text = [...chunk.subarray(reader.at, reader.at + textSize)];
  const body = [...chunk.subarray(reader.at + textSize, reader.at + textSize + bodySize)];
  do {
    const bytes = random.chance(0.1) ? text : body;
    const at = random.below(bytes.length);
    const roll = random.next();
    if (roll < 0.4) bytes[at] ^= 1 << random.below(8);
    else if (roll < 0.6) bytes[at] = random.below(256);
    else if (roll < 0.75) bytes.splice(at, 1, ...random.pick(EXTREMES));
    else if (roll < 0.85) bytes.splice(at, 1 + random.below(8));
    else if (roll < 0.95) bytes.splice(random.below(at), 0, ...bytes.slice(at, at + 8));
    else bytes.length = at;
  } while (random.chance(0.3));
  return frame(text, body, chunk[MAGIC.length]);
}

/** Points operations at other operations. The result is well formed, and may or may not make sense. */
export function rewire(chunk: Uint8Array, random: Random): Uint8Array {
  const changes: Change[] = readBatch(chunk);
  const operations = changes.flatMap((change) => change.operations);
  do {
    const op: Operation = random.pick(operations);
    // Mostly an earlier one, so that the change has a fair chance to take effect.
    const earlier = operations.filter(({ id }) => compareIds(id, op.id) < 0);
    const pool = random.chance(0.9) ? earlier : operations;
    const other: Id = random.pick([ROOT, ...pool.map(({ id }) => id)]);
    const roll = random.next();
    if (op.action === "splice") Object.assign(op, rewireSplice(op, other, random));
    else if (op.action === "delete" || roll < 0.4) {
      op.predecessors = [...op.predecessors, other].sort((a, b) => compareIds(b, a));
    } else if (roll < 0.5) op.predecessors = [];
    else if (roll < 0.7) op.object = other;
    else if (roll < 0.9 && op.action === "move") op.from = other;
    else op.slot = random.pick([{ key: "x" }, { after: other }, { position: other }]);
  } while (random.chance(0.6));
  return writeBatch(changes);
}

function rewireSplice(op: SpliceOperation, other: Id, random: Random): Partial<SpliceOperation> {
  const character = { actor: parseId(other).actor, index: random.below(6) };
  return random.pick<Partial<SpliceOperation>>([
    { object: other },
    { parent: character },
    { parent: null },
    { side: op.side === "left" ? "right" : "left" },
    { index: Math.max(0, op.index + random.pick([-1, 1])) },
    { deleted: [...op.deleted, { ...character, length: random.below(4) }] },
    { text: op.text.slice(1) },
  ]);
}
