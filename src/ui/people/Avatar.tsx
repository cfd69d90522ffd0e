import { Laptop } from "lucide-react";
import type { ReactNode } from "react";
import type { Person } from "../../store/shell/people.js";
import { graphemesOf } from "../../workspace/text/graphemes.js";

export function Avatar({
  person: { name, colour, hasLeft, isDevice },
  title = isDevice ? `${name}, a device that syncs a folder with this workspace` : name,
}: {
  person: Person;
  title?: string;
}): ReactNode {
  // Guests all start with the same letter.
  const [initial = "?"] = graphemesOf(name.replace(/^Guest (?=.)/, "").trim());
  return (
    <span
      className="avatar"
      role="img"
      aria-label={title}
      title={title}
      data-colour={colour}
      data-left={hasLeft}
    >
      {isDevice ? <Laptop size="60%" aria-hidden /> : initial.toUpperCase()}
    </span>
  );
}
