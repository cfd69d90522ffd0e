import { GitMerge, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { draftOf } from "../../store/files/drafts.js";
import type { Merges } from "../../store/history/merges.js";
import type { ChangeDescriber } from "../../workspace/history/change-describer.js";
import type { Notice } from "../../workspace/merges/notices.js";
import { Remedies, type Remedy } from "../../workspace/merges/remedies.js";
import { describeNotice, describeLocation } from "../../workspace/merges/notice-text.js";
import { Button, IconButton } from "../common/Button.js";
import { useApp, useAppState, useCanEdit } from "../common/context.js";
import { FileVersion, TextVersion } from "../history/Version.js";

interface NoticeProps {
  readonly merges: Merges;
  readonly describer: ChangeDescriber;
  readonly notice: Notice;
}

export function NoticeView({ merges, describer, notice }: NoticeProps): ReactNode {
  const { navigation } = useApp();
  const canEdit = useCanEdit();
  const remedies = new Remedies(describer);
  const versions = remedies.versions(notice);
  const item = describer.itemAround(notice.element);
  const isOfFile = versions.some(({ content }) => content);
  // The file's pane has the same choices, and needs the room.
  const isInPane = useAppState(
    (state) =>
      isOfFile &&
      state.screen === "item" &&
      state.outlines.pane.root === item &&
      !draftOf(state, item),
  );
  const offer = (remedy: Remedy, at = 0): ReactNode =>
    canEdit && (
      <Button key={at} title={remedy.label} onClick={() => merges.apply(remedy, notice)}>
        <span className="name">{remedy.label}</span>
      </Button>
    );

  return (
    <li className="notice">
      <GitMerge aria-hidden />
      <p>{describeNotice(describer, notice)}</p>
      {notice.kind === "cycle" ? (
        <CycleLocations {...{ merges, describer, notice }} />
      ) : (
        <div className="notice-actions">
          {isOfFile && <Button onClick={() => navigation.open(item)}>See them side by side</Button>}
          {remedies.for(notice).map(offer)}
        </div>
      )}
      <IconButton label="Dismiss" icon={X} onClick={() => merges.dismiss([notice])} />
      {versions.length > 0 && !isInPane && (
        <div className="notice-versions">
          {versions.map(({ element, whose, text, content, keep }) => (
            <figure key={element}>
              <figcaption className="name">{whose}</figcaption>
              {content ? (
                <FileVersion file={item} content={content} />
              ) : (
                <TextVersion text={text} />
              )}
              {offer(keep)}
            </figure>
          ))}
        </div>
      )}
    </li>
  );
}

function CycleLocations({ merges, describer, notice }: NoticeProps): ReactNode {
  const [isShown, setIsShown] = useState(false);
  const { object } = describer.placement(notice.edit);
  const both = [notice.element, describer.workspace.ownerOf(object) ?? object];
  const show = (): void => {
    setIsShown(true);
    merges.reveal(both);
  };
  return (
    <>
      <div className="notice-actions">
        <Button onClick={show}>Show where both are now</Button>
      </div>
      {isShown && (
        <p className="notice-more">{both.map((id) => describeLocation(describer, id)).join(" ")}</p>
      )}
    </>
  );
}
