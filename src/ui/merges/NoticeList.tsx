import { ChevronDown, ChevronRight, GitMerge, X } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { Merges } from "../../store/history/merges.js";
import type { ChangeDescriber } from "../../workspace/history/change-describer.js";
import type { Notice } from "../../workspace/merges/notices.js";
import { Remedies } from "../../workspace/merges/remedies.js";
import { summarizeNotices } from "../../workspace/merges/notice-text.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { NoticeView } from "./NoticeView.js";
import "./merges.css";

const PAGE = 20;

export function NoticeList(): ReactNode {
  const app = useApp();
  const merges = useMemo(() => new Merges(app), [app]);
  useEffect(() => merges.start(), [merges]);
  const { describer, groups = [] } = useAppState((state) => state.merges) ?? {};
  if (!describer || groups.length === 0) return null;
  return (
    <ul>
      {groups.map((notices) =>
        notices.length === 1 ? (
          <NoticeView key={notices[0].key} {...{ merges, describer }} notice={notices[0]} />
        ) : (
          <Group key={notices[0].kind} {...{ merges, describer, notices }} />
        ),
      )}
    </ul>
  );
}

interface GroupProps {
  readonly merges: Merges;
  readonly describer: ChangeDescriber;
  readonly notices: readonly Notice[];
}

function Group({ merges, describer, notices }: GroupProps): ReactNode {
  const [shown, setShown] = useState(0);
  const remedy = useCanEdit() && new Remedies(describer).forAll(notices);
  return (
    <li className="notice">
      <GitMerge aria-hidden />
      <p>{summarizeNotices(notices)}</p>
      <div className="notice-actions">
        {remedy && <Button onClick={() => merges.apply(remedy, notices[0])}>{remedy.label}</Button>}
        <Button
          look="quiet"
          icon={shown > 0 ? ChevronDown : ChevronRight}
          aria-expanded={shown > 0}
          onClick={() => setShown(shown > 0 ? 0 : PAGE)}
        >
          See each
        </Button>
      </div>
      <IconButton label="Dismiss these" icon={X} onClick={() => merges.dismiss(notices)} />
      {shown > 0 && (
        <ul className="notice-members">
          {notices.slice(0, shown).map((notice) => (
            <NoticeView key={notice.key} {...{ merges, describer, notice }} />
          ))}
          {notices.length > shown && (
            <li>
              <Button onClick={() => setShown(shown + PAGE)}>Show more</Button>
            </li>
          )}
        </ul>
      )}
    </li>
  );
}
