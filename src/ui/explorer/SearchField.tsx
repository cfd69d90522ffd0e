import { LoaderCircle, Search, X } from "lucide-react";
import type { KeyboardEvent, ReactNode } from "react";
import { useState } from "react";
import { MAX_SHOWN } from "../../store/tree/searching.js";
import { IconButton } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { isComposing } from "../common/keys.js";

export function SearchField(): ReactNode {
  const { searching, selecting, store } = useApp();
  const search = useAppState((state) => state.search);
  // Spaces alone are no search, and so are kept here.
  const [blank, setBlank] = useState("");
  const Icon = search?.isBusy ? LoaderCircle : Search;

  const onKeyDown = (event: KeyboardEvent): void => {
    if (isComposing(event.nativeEvent) || !["Escape", "Enter", "ArrowDown"].includes(event.key))
      return;
    event.preventDefault();
    if (event.key === "Escape") searching.stop();
    const { search, selections, outlines } = store.getState();
    const id =
      search?.found?.matches.at(0) ?? selections.explorer.cursor ?? outlines.explorer.rowAt(0)?.id;
    if (id) selecting.revealRow({ side: "explorer", id });
  };

  return (
    <search className="search">
      <label className="icon-field">
        <Icon aria-hidden />
        <input
          type="search"
          aria-label="Search"
          placeholder="Search names and tasks"
          dir="auto"
          spellCheck={false}
          value={search?.query.text ?? blank}
          onChange={({ target: { value } }) => {
            setBlank(value.trim() === "" ? value : "");
            void searching.find(value);
          }}
          onKeyDown={onKeyDown}
        />
        {search && (
          <IconButton
            label="Clear the search"
            icon={X}
            tabIndex={-1}
            onClick={() => searching.stop()}
          />
        )}
      </label>
      <p className="hint" aria-live="polite">
        {search?.found && describeCount(search.found.total)}
      </p>
    </search>
  );
}

function describeCount(total: number): string {
  const count = `${total.toLocaleString("en")} ${total === 1 ? "match" : "matches"}`;
  return total > MAX_SHOWN ? `The first ${MAX_SHOWN.toLocaleString("en")} of ${count}` : count;
}
