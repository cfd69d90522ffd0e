import { Fragment, type ReactNode, useId, useState } from "react";
import { useStore } from "zustand";
import { plural } from "../../store/shell/feedback.js";
import type { Cell, MoveFate, OpRow } from "../model/opset.js";
import type { Scene } from "../model/scene.js";

const COLUMNS = ["ID", "In words", "Fate", "Type", "Object", "Key", "Value", "Predecessors"];

const FATES: Record<MoveFate, string> = {
  standing: "The move took effect.",
  lost: "A concurrent move of the same item has a greater ID.",
  rejected: "It would have put something inside itself.",
};

export function OpSet({ scene }: { scene: Scene }): ReactNode {
  const titleId = useId();
  const [showsAll, setShowsAll] = useState(false);
  const { edits, operations } = useStore(scene.store);
  const { rows, total } = showsAll ? operations : edits;
  return (
    <div className="opset">
      <div className="opset-head">
        <h2 id={titleId}>The OpSet</h2>
        <p>Devices exchange these operations, and replay them in the order of their IDs.</p>
        <label>
          <input
            type="checkbox"
            checked={showsAll}
            onChange={({ target }) => setShowsAll(target.checked)}
          />
          Show {plural(operations.total - edits.total, "set-up operation")}
        </label>
      </div>
      <section className="opset-table" aria-labelledby={titleId} tabIndex={0}>
        <table>
          {total > rows.length && (
            <caption>
              The last {rows.length} of {plural(total, "operation")}
            </caption>
          )}
          <thead>
            <tr>
              {COLUMNS.map((column) => (
                <th key={column} scope="col">
                  {column}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <Row key={row.id} row={row} />
            ))}
          </tbody>
        </table>
      </section>
      <dl className="fates">
        {Object.entries(FATES).map(([fate, meaning]) => (
          <div key={fate}>
            <dt className="fate" data-fate={fate}>
              {fate}
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

function Row({ row }: { row: OpRow }): ReactNode {
  const { id, actor, words, fate, onlyOn, type, object, key, value, predecessors } = row;
  return (
    <tr data-actor={actor}>
      <th scope="row">
        <code>{id}</code>
      </th>
      <td className="words">{words}</td>
      <td>
        {fate && (
          <span className="fate" data-fate={fate}>
            {fate}
          </span>
        )}{" "}
        {onlyOn !== undefined && <span className="hint">only on {onlyOn}</span>}
      </td>
      <td>{type}</td>
      <Cells cells={[object]} />
      <Cells cells={[key]} />
      <Cells cells={[value]} />
      <Cells cells={predecessors} />
    </tr>
  );
}

function Cells({ cells }: { cells: readonly (Cell | undefined)[] }): ReactNode {
  return (
    <td>
      {cells.map((cell, at) => (
        <Fragment key={at}>
          {at > 0 && <br />}
          {cell?.words} {cell?.id && <code>{cell.id}</code>}
        </Fragment>
      ))}
    </td>
  );
}
