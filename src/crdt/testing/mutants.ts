/** Engines with one rule broken each. A check that passes one of them is not checking that rule. */
import type { Row } from "../log/opset.js";
import { Placements } from "../merge/placements.js";
import { RestoreApplyReapply } from "../merge/validity.js";
import { Action } from "../op-table.js";
import type { ValidityFactory } from "../replica.js";

class DeleteBeatsMove extends Placements {
  override isRemoved(placement: Row, moment: Row): boolean {
    const creation = this.ops.element(placement);
    const wasMovedFromThere = this.ops.from(placement) === creation;
    const isMove = this.ops.action(placement) === Action.Move;
    if (isMove && wasMovedFromThere && super.isRemoved(creation, moment)) return true;
    return super.isRemoved(placement, moment);
  }
}

class NoCycleCheck extends Placements {
  protected override wouldCycle(): boolean {
    return false;
  }
}

class EveryEarlierMoveLoses extends Placements {
  protected override beats(_: Row, standing: Row): boolean {
    return this.ops.action(standing) === Action.Move;
  }
}

class LosersOverwrite extends Placements {
  protected override wouldReturnInsideItself(): boolean {
    return true;
  }
}

class NoException extends Placements {
  protected override wouldReturnInsideItself(): boolean {
    return false;
  }
}

class NoLateReplay extends RestoreApplyReapply {
  protected override mayLiftRefusal(): boolean {
    return false;
  }
}

function engineWith(Broken: typeof Placements): ValidityFactory {
  return (ops) => new RestoreApplyReapply(ops, new Broken(ops));
}

export const MUTANTS = {
  "R6: a delete beats a concurrent move": engineWith(DeleteBeatsMove),
  "R7: no move is rejected": engineWith(NoCycleCheck),
  "R9: a move also beats those that it follows": engineWith(EveryEarlierMoveLoses),
  "R10: losers go on overwriting": engineWith(LosersOverwrite),
  "R10: there is no exception": engineWith(NoException),
  "A late delete causes no replay": (ops) => new NoLateReplay(ops),
} satisfies Record<string, ValidityFactory>;

export type MutantName = keyof typeof MUTANTS;
