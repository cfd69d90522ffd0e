import type { OpSet, Row } from "../log/opset.js";
import type { Field, Records } from "../table.js";
import { type EditListener, Text } from "../text/text.js";
import type { Scalar } from "../types.js";

/** A string's state, if it is not an index into `built`. */
const NEVER_SPLICED = 0;
const UNBUILT = -1;

/** The current values of scalars. A spliced string's characters are put in order when it is first needed. */
export class Texts {
  private readonly built: (Text | undefined)[] = [undefined];

  constructor(
    private readonly ops: OpSet,
    private readonly scalars: Records,
    /** The field of `scalars` that holds each one's state. */
    private readonly stateField: Field,
  ) {}

  valueOf(element: Row): Scalar {
    const isAsPut = this.scalars.get(element, this.stateField) === NEVER_SPLICED;
    return isAsPut ? this.ops.value(element) : this.of(element).toString();
  }

  /** A string's characters. If they must be built, that is from the splices before the row `until`. */
  of(element: Row, until = Infinity): Text {
    const state = this.scalars.get(element, this.stateField);
    return (state === UNBUILT ? undefined : this.built[state]) ?? this.build(element, until);
  }

  /** Takes in a splice. They must come in the OpSet's order. */
  apply(op: Row, listener?: EditListener): void {
    const { ops } = this;
    const element = ops.object(op);
    if (listener || this.scalars.get(element, this.stateField) > NEVER_SPLICED) {
      this.of(element, op).apply(ops.actorOf(op).name, ops.splice(op), listener);
    } else this.scalars.set(element, this.stateField, UNBUILT);
  }

  /** For a change that is taken back. That is rare, so the string is simply built again. */
  forget(element: Row): void {
    const state = this.scalars.get(element, this.stateField);
    if (state === NEVER_SPLICED || state === UNBUILT) return;
    this.built[state] = undefined;
    this.scalars.set(element, this.stateField, UNBUILT);
  }

  private build(element: Row, until: number): Text {
    const { ops } = this;
    const text = new Text(ops.actorOf(element).name, String(ops.value(element)));
    this.scalars.set(element, this.stateField, this.built.push(text) - 1);
    const splices = ops.splicesOf(element);
    for (let at = 0; at < splices.length && splices[at] < until; at++) {
      text.apply(ops.actorOf(splices[at]).name, ops.splice(splices[at]));
    }
    return text;
  }
}
