import { Braces, Brackets, Split } from "lucide-react";
import type { ReactNode } from "react";
import type { Field } from "../../store/editing/fields.js";
import { plural } from "../../store/shell/feedback.js";
import type { Id } from "../../workspace/item.js";
import { truncate } from "../../workspace/text/graphemes.js";
import { useApp, useDocumentVersion } from "../common/context.js";
import { EntryField } from "./EntryField.js";

/** More of a string than a row has room for. */
const MAX_SHOWN_LENGTH = 300;

/** What is in the row of a JSON value: its key or index, and its text or size. */
export function ValueCells({
  id,
  typed,
}: {
  id: Id;
  typed: Field["label"] | undefined;
}): ReactNode {
  useDocumentVersion();
  const { values } = useApp();
  const { tree } = values;
  const type = tree.typeOf(id);
  if (!type) return null;
  const isKeyed = tree.keyOf(id) !== undefined || tree.parentOf(id) === tree.item;
  const conflicts = tree.conflictsOf(id).length;
  const Icon = type === "map" ? Braces : Brackets;

  return (
    <>
      {type === "scalar" ? (
        <span className="bullet" />
      ) : (
        <Icon className="item-icon" data-kind="json" aria-hidden />
      )}
      {typed === "Key" ? (
        <EntryField />
      ) : (
        <bdi className={isKeyed ? "key name" : "index"}>
          {isKeyed ? tree.nameOf(id) : tree.positionOf(id)?.index}
        </bdi>
      )}
      {type === "scalar" && typed !== "Key" && <span className="colon" />}
      {type !== "scalar" && (
        <span className="count">
          {plural(tree.doc.length(id), type === "map" ? "key" : "value")}
        </span>
      )}
      {type === "scalar" &&
        (typed === "Value" ? <EntryField /> : <Scalar text={tree.textOf(id)} />)}
      <span className="detail">
        {conflicts > 0 && (
          <button
            type="button"
            className="conflicts control"
            tabIndex={-1}
            onClick={() => values.showConflicts(id)}
          >
            <Split aria-hidden /> {conflicts + 1} values
          </button>
        )}
      </span>
    </>
  );
}

function Scalar({ text }: { text: string }): ReactNode {
  const type = text.startsWith('"') ? "string" : /\d/.test(text) ? "number" : "word";
  return (
    <bdi className="scalar name" data-type={type}>
      {truncate(text, MAX_SHOWN_LENGTH)}
    </bdi>
  );
}
