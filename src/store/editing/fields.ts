/** The texts that are typed over and then saved: what each is now, and what saving a new one means. */
import { rename } from "../../workspace/commands.js";
import { stemLength } from "../../workspace/files/file-types.js";
import type { Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";

export interface Field {
  readonly label: "Name" | "Key" | "Value";
  /** How much of the text starts out selected. By default all does. */
  readonly selected?: number;
  /** The row that it is on now. */
  row(): Id;
  read(): string;
  /** Throws a CommandError if the text will not do. */
  write(text: string): void;
  /** Where the focus goes once a key has saved it, if not back to its row. */
  readonly focusNext?: () => void;
}

export function nameField(workspace: Workspace, id: Id): Field {
  const { kind, name } = workspace.item(id);
  return {
    label: "Name",
    selected: kind === "file" ? stemLength(name) : undefined,
    row: () => id,
    read: () => workspace.nameOf(id),
    write(text) {
      if (text.trim() !== "") rename(workspace, id, text.trim());
    },
  };
}
