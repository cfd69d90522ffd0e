import { CalendarCheck, Calendar, LoaderCircle, UserRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import * as v from "valibot";
import type { Section } from "../../workspace/tasks/agenda.js";
import { Button } from "../common/Button.js";
import { useApp, useAppState } from "../common/context.js";
import { Message } from "../common/Message.js";
import { ScreenHeader } from "../pane/ScreenHeader.js";
import { useToday } from "../task/useToday.js";
import { AgendaRow } from "./AgendaRow.js";
import { useAgenda } from "./useAgenda.js";
import "./agenda.css";

/** How many more rows of a section each press shows. */
const PAGE = 50;
const Remembered = v.object({ isOnlyMine: v.boolean() });

/** What is due, or is the user's, across all lists. */
export function AgendaPane(): ReactNode {
  const { preferences } = useApp();
  const me = useAppState(({ people }) => people[0].name);
  const [isOnlyMine, setIsOnlyMine] = useState(
    () => preferences.read("agenda", Remembered)?.isOnlyMine ?? false,
  );
  const sections = useAgenda({ today: useToday(), me, isOnlyMine });
  const toggle = (): void => {
    setIsOnlyMine(!isOnlyMine);
    preferences.write("agenda", { isOnlyMine: !isOnlyMine });
  };

  return (
    <>
      <ScreenHeader icon={Calendar} title="Agenda">
        <Button className="only-mine" icon={UserRound} aria-pressed={isOnlyMine} onClick={toggle}>
          Only mine
        </Button>
      </ScreenHeader>
      {!sections ? (
        <Message icon={LoaderCircle} title="Looking through the lists…" />
      ) : sections.length > 0 ? (
        <Sections sections={sections} />
      ) : (
        <Message icon={CalendarCheck} title={isOnlyMine ? "No task is yours" : "Nothing is due"}>
          A task shows here once it has a due date, or is assigned to <bdi>{me}</bdi>. Use its menu,
          or end its name with “due friday” or “@me”.
        </Message>
      )}
    </>
  );
}

/** Headings and rows are siblings, so that a row whose date changes is moved and keeps the focus. */
function Sections({ sections }: { sections: readonly Section[] }): ReactNode {
  const [limits, setLimits] = useState<Partial<Record<string, number>>>({});
  return (
    <ul className="agenda" aria-label="Agenda">
      {sections.flatMap(({ period, tasks }) => {
        const limit = limits[period] ?? PAGE;
        return [
          <li key={period} className="period" data-period={period}>
            <h2>{period}</h2>
            <span className="detail">{tasks.length.toLocaleString("en")}</span>
          </li>,
          ...tasks.slice(0, limit).map((id) => <AgendaRow key={id} id={id} />),
          tasks.length > limit && (
            <li key={`more ${period}`} className="more">
              <Button onClick={() => setLimits({ ...limits, [period]: limit + PAGE })}>
                Show more<span className="visually-hidden"> of “{period}”</span>
              </Button>
            </li>
          ),
        ];
      })}
    </ul>
  );
}
