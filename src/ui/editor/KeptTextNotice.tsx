import type { ReactNode } from "react";
import { undecidedTexts } from "../../store/editing/kept-texts.js";
import { shorten } from "../../workspace/quoting.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";

/** Reminds the user of text that could not be written, until they have kept or discarded it. */
export function KeptTextNotice(): ReactNode {
  const { keptTexts } = useApp();
  const name = useAppState((state) =>
    (state.caret ?? state.question) ? undefined : undecidedTexts(state).at(0),
  );
  const text = useAppState(({ kept }) => name && kept.texts[name]?.text);
  if (!name) return null;
  return (
    <div className="banner" role="alert">
      <p>
        Text of yours is only on this device: “<bdi>{shorten(text ?? "")}</bdi>”
      </p>
      <Button onClick={() => keptTexts.review(name)}>Keep or discard it</Button>
    </div>
  );
}
