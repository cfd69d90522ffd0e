import { Download, FileX } from "lucide-react";
import type { ReactNode } from "react";
import type { Item } from "../../workspace/item.js";
import { Button } from "../common/Button.js";
import { useApp } from "../common/context.js";
import { saveAs } from "../common/disk.js";
import { Message } from "../common/Message.js";
import { PaneHeader } from "../pane/PaneHeader.js";
import { FileBody } from "./parts.js";

export function FilePane({ item }: { item: Item }): ReactNode {
  const { transfers } = useApp();
  const { content } = item;
  return (
    <>
      <PaneHeader item={item}>
        {content && (
          <Button icon={Download} onClick={() => void transfers.download(item.id, saveAs)}>
            Download
          </Button>
        )}
      </PaneHeader>
      {content ? (
        <FileBody key={item.id} item={item} content={content} />
      ) : (
        <Message icon={FileX} title="This file has no contents">
          {item.isErased && "They were deleted for good."}
        </Message>
      )}
    </>
  );
}
