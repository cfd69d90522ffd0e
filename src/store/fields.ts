/** The texts that can be typed in place: what each is now, and what saving a new one means. */
import { MAX_NAME_LENGTH, rename, setNote } from "../workspace/commands.js";
import { stemLength } from "../workspace/file-types.js";
import type { Id } from "../workspace/item.js";
import type { Workspace } from "../workspace/workspace.js";

export interface Field {
  readonly label: "Name" | "Note" | "New task" | "Key" | "Value";
  readonly maxLength?: number;
  /** How much of the text starts out selected. By default all does. With 0, the caret is at its end. */
  readonly selected?: number;
  /** The row that it is on now. */
  row(): Id;
  read(): string;
  /** Throws a CommandError if the text will not do. */
  write(text: string): void;
  /** Where the focus goes once a key has saved it, if not back to its row. */
  readonly goOn?: () => void;
}

export function nameField(workspace: Workspace, id: Id): Field {
  const { kind, name } = workspace.item(id);
  return {
    label: "Name",
    maxLength: MAX_NAME_LENGTH,
    selected: kind === "file" ? stemLength(name) : undefined,
    row: () => id,
    read: () => workspace.nameOf(id),
    write(text) {
      if (text.trim() !== "") rename(workspace, id, text.trim());
    },
  };
}

export function noteField(workspace: Workspace, id: Id): Field {
  return {
    label: "Note",
    selected: 0,
    row: () => id,
    read: () => workspace.item(id).note,
    write: (text) => setNote(workspace, id, text.trimEnd()),
  };
}
