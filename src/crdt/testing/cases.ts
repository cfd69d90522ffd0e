/** Runs the conformance cases. `docs/merge-rules.md` explains their steps. */
import { deepStrictEqual, ok } from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Doc } from "../doc.js";
import type { ValidityFactory } from "../replica.js";
import { type Id, type Json, ROOT } from "../types.js";
import { checkAgainstOracle } from "./check.js";

type Key = string | number;
type Step =
  | [actor: string, "put", object: string, Key, Json, label?: string]
  | [actor: string, "insert", list: string, number, Json, label?: string]
  | [actor: string, "delete", object: string, Key]
  | [actor: string, "move", element: string, object: string, Key]
  | [actor: string, "pull", other: string]
  | [actor: string, "expect", Json];

export interface Case {
  readonly name: string;
  readonly steps: Step[];
}

export function readCases(name: "named" | "random"): Case[] {
  // These files are ours, and a step of any other shape fails its test.
  return JSON.parse(readFileSync(new URL(`cases/${name}.json`, import.meta.url), "utf8")) as Case[];
}

/** Throws unless every expectation holds, for the engine and for the oracle alike. */
export function runCase({ steps }: Case, validity?: ValidityFactory): void {
  const docs = new Map<string, Doc>();
  const labels = new Map<string | undefined, Id>([["root", ROOT]]);

  const replica = (actor: string): Doc => {
    const doc = docs.get(actor) ?? new Doc({ actor, validity });
    docs.set(actor, doc);
    return doc;
  };
  const id = (label: string): Id => {
    const element = labels.get(label);
    ok(element, `the case has no label ${label}`);
    return element;
  };

  for (const step of steps) {
    const doc = replica(step[0]);
    if (step[1] === "pull") doc.apply(replica(step[2]).changesSince(doc.version()));
    else if (step[1] === "expect") {
      deepStrictEqual(doc.toJSON(), step[2]);
      checkAgainstOracle(doc);
    } else {
      doc.change((tx) => {
        if (step[1] === "put") labels.set(step[5], tx.put(id(step[2]), step[3], step[4]));
        else if (step[1] === "insert")
          labels.set(step[5], tx.insert(id(step[2]), step[3], step[4]));
        else if (step[1] === "delete") tx.delete(id(step[2]), step[3]);
        else tx.move(id(step[2]), id(step[3]), step[4]);
      });
    }
  }
}
