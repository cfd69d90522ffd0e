import { useEffect, useState } from "react";
import { watchHistory } from "../../store/history/watch-history.js";
import { type AgendaQuery, readAgenda, type Section } from "../../workspace/tasks/agenda.js";
import type { Id } from "../../workspace/item.js";
import { useApp } from "../common/context.js";

/** Read in chunks, and again after each burst of changes. Undefined until the first reading ends. */
export function useAgenda({ today, me, isOnlyMine }: AgendaQuery): Section[] | undefined {
  const app = useApp();
  const [sections, setSections] = useState<Section[]>();
  useEffect(
    () =>
      watchHistory(app, () => {
        let shown = new Set<Id>();
        return function* () {
          const read = yield* readAgenda(app.workspace, { today, me, isOnlyMine }, shown);
          shown = new Set(read.flatMap(({ tasks }) => tasks));
          setSections(read);
        };
      }),
    [app, today, me, isOnlyMine],
  );
  return sections;
}
