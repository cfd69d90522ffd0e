import { ListChecks, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { MAX_NAME_LENGTH } from "../../workspace/commands.js";
import type { Item } from "../../workspace/item.js";
import { useApp, useCanEdit } from "../common/context.js";
import { Message } from "../common/Message.js";
import { Tree } from "../tree/Tree.js";
import { PaneHeader } from "./PaneHeader.js";

export function ListPane({ item }: { item: Item }): ReactNode {
  const canEdit = useCanEdit();
  const empty = (
    <Message icon={ListChecks} title="No tasks yet">
      {canEdit && "Type one above. Drag tasks to reorder or nest them, or onto another list."}
    </Message>
  );
  return (
    <>
      <PaneHeader item={item} />
      {canEdit && <AddTask />}
      <Tree side="pane" label="Tasks" role="tree" whenEmpty={empty} />
    </>
  );
}

function AddTask(): ReactNode {
  const { editing } = useApp();
  const [text, setText] = useState("");
  return (
    <form
      className="add-task"
      onSubmit={(event) => {
        event.preventDefault();
        if (text.trim() !== "" && editing.addTask(text.trim())) setText("");
      }}
    >
      <Plus aria-hidden />
      <input
        aria-label="Add a task"
        placeholder="Add a task"
        dir="auto"
        maxLength={MAX_NAME_LENGTH}
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
    </form>
  );
}
