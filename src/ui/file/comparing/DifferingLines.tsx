import { type ReactNode, useMemo, useState } from "react";
import { plural } from "../../../store/shell/feedback.js";
import type { ComparedRow, Comparison } from "../../../workspace/files/merging/differing-lines.js";
import { Button } from "../../common/Button.js";

const ROWS_PER_PAGE = 200;

export function DifferingLines({
  comparison,
  name,
}: {
  comparison: Comparison;
  name: string;
}): ReactNode {
  const [limit, setLimit] = useState(ROWS_PER_PAGE);
  const { rows, hasMore } = useMemo(() => firstRows(comparison, limit), [comparison, limit]);
  return (
    <div
      className="preview differences"
      role="document"
      aria-label={`Lines that differ in ${name}`}
      tabIndex={0}
    >
      {rows.map((row, at) => (
        <Row key={at} row={row} />
      ))}
      {hasMore && <Button onClick={() => setLimit(limit + ROWS_PER_PAGE)}>Show more</Button>}
    </div>
  );
}

function firstRows(
  comparison: Comparison,
  limit: number,
): { rows: ComparedRow[]; hasMore: boolean } {
  const rows: ComparedRow[] = [];
  for (const row of comparison.rows()) {
    if (rows.length === limit) return { rows, hasMore: true };
    rows.push(row);
  }
  return { rows, hasMore: false };
}

function Row({ row }: { row: ComparedRow }): ReactNode {
  if (row.type === "skipped") return <p className="gap">{plural(row.count, "equal line")}</p>;
  if (row.type === "absent") {
    return <p className="gap absent">{plural(row.count, "line")} only in the other version</p>;
  }
  return (
    <p className={row.type}>
      <span className="number">
        {row.number}
        {row.type === "differs" && <span className="visually-hidden"> differs: </span>}
      </span>
      <span className="line" dir="auto" translate="no">
        {row.type === "same" ? (
          row.text
        ) : (
          <>
            {row.before}
            {row.marked && <mark>{row.marked}</mark>}
            {row.after}
          </>
        )}
      </span>
    </p>
  );
}
