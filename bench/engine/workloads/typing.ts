/** One person's typing in one string, with a change for each keystroke. */
import { equal } from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import * as v from "valibot";
import { Random } from "../../../src/crdt/testing/random.js";
import { settledMemory, timed } from "../../report/sampling.js";
import type { Edit, Text, TextLibrary } from "../libraries/library.js";

export interface Trace {
  /** Each has several edits if there were several cursors. */
  readonly keystrokes: readonly (readonly Edit[])[];
  readonly endContent: string;
}

const Recording = v.object({
  endContent: v.string(),
  txns: v.array(v.object({ patches: v.array(v.tuple([v.number(), v.number(), v.string()])) })),
});

/** A recording in the format of josephg/editing-traces, gzipped or not. Without one, it is generated. */
export function traceAt(path: string | undefined): Trace {
  if (path === undefined) return generateTrace(200_000);
  const bytes = readFileSync(path);
  const json: unknown = JSON.parse(String(bytes[0] === 0x1f ? gunzipSync(bytes) : bytes));
  const { endContent, txns } = v.parse(Recording, json);
  return { keystrokes: txns.map(({ patches }) => patches), endContent };
}

const WORDS = "the of a to and in we that is move tree list each when replica order".split(" ");

/** Phrases of common words, with slips that are backspaced over, and jumps of the caret between. */
export function generateTrace(count: number): Trace {
  const random = new Random(1);
  const keystrokes: Edit[][] = [];
  let [text, caret] = ["", 0];
  while (keystrokes.length < count) {
    if (random.chance(0.3)) caret = random.below(text.length + 1);
    const phrase = Array.from(
      { length: 1 + random.below(10) },
      () => `${random.pick(WORDS)} `,
    ).join("");
    const kept = phrase.length - random.below(Math.min(phrase.length, 12));
    for (let at = 0; at < phrase.length; at++) keystrokes.push([[caret + at, 0, phrase[at]]]);
    for (let at = phrase.length; at > kept;) keystrokes.push([[caret + --at, 1, ""]]);
    text = text.slice(0, caret) + phrase.slice(0, kept) + text.slice(caret);
    caret += kept;
  }
  return { keystrokes, endContent: text };
}

export type Maker = () => Text;

export function typeIn(library: TextLibrary, { keystrokes }: Trace): Maker {
  return () => {
    const text = library.text();
    for (const edits of keystrokes) text.change(edits);
    return text;
  };
}

/** Makes the text and reads it. The last one stays alive, or V8 would drop the code compiled for it. */
export function time(make: Maker, trace: Trace): () => number {
  const alive: Text[] = [];
  return () => {
    const [ms, result] = timed(() => (alive[0] = make()).read());
    equal(result, trace.endContent);
    return ms;
  };
}

/** What the JavaScript heap, its buffers and WebAssembly's memory grow by. */
export async function memory(library: TextLibrary, make: Maker, trace: Trace): Promise<number> {
  // The library's code and its WebAssembly instance are not the document's memory.
  const small = typeIn(library, generateTrace(100))();
  library.text(small.save()).read();
  const before = await settledMemory();
  const text = make();
  text.read();
  const after = await settledMemory();
  equal(text.read(), trace.endContent);
  return after.heapUsed + after.external - before.heapUsed - before.external;
}

export function gzippedSize(text: Text): number {
  return gzipSync(text.saveSmall?.() ?? text.save()).length;
}
