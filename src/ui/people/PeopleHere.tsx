import type { ReactNode } from "react";
import { useApp, useAppState } from "../common/context.js";
import { Avatar } from "./Avatar.js";

const MAX_SHOWN = 4;

/** Who is here. The user's own avatar is where they pick their name. */
export function PeopleHere(): ReactNode {
  const app = useApp();
  const [me, ...others] = useAppState((state) => state.people);
  const rest = others
    .slice(MAX_SHOWN)
    .map(({ name }) => name)
    .join(", ");
  return (
    <div className="people" role="group" aria-label="People here">
      {others.slice(0, MAX_SHOWN).map((person) => (
        <Avatar key={person.id} person={person} />
      ))}
      {rest && (
        <span className="avatar" role="img" aria-label={rest} title={rest}>
          +{others.length - MAX_SHOWN}
        </span>
      )}
      <button
        type="button"
        aria-label="Change your name"
        onClick={() => app.feedback.ask({ type: "name" })}
      >
        <Avatar person={me} title={`You, as ${me.name}. Click to change your name.`} />
      </button>
    </div>
  );
}
