import { RestoreApplyReapply } from "../../../src/crdt/merge/validity.js";
import type { ValidityFactory } from "../../../src/crdt/replica.js";
import { MovesOff } from "./moves-off.js";
import { ReplayAll } from "./replay-all.js";

/** The paper's steps, each adding one optimisation to the one before. `lifecycle` is the engine. */
export const VARIANTS = {
  replay: {
    title: "Full replay",
    validity: (ops) => new ReplayAll(ops, { restore: false, batch: false }),
  },
  restore: {
    title: "Restore-Apply-Reapply",
    validity: (ops) => new ReplayAll(ops, { restore: true, batch: false }),
  },
  batch: {
    title: "+ batch updating",
    validity: (ops) => new ReplayAll(ops, { restore: true, batch: true }),
  },
  lifecycle: {
    title: "+ lifecycle tracking (Regraft)",
    validity: (ops) => new RestoreApplyReapply(ops),
  },
  off: { title: "Moves switched off", validity: (ops) => new MovesOff(ops) },
} satisfies Record<string, { title: string; validity: ValidityFactory }>;

export type VariantName = keyof typeof VARIANTS;
