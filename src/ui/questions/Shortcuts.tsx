import type { ReactNode } from "react";
import { Dialog } from "../common/Dialog.js";
import { showChord } from "../common/keys.js";

/** Each line is what it does, and then its chords. */
const SHEET: Record<string, [string, ...string[]][]> = {
  Around: [
    ["Previous or next row", "ArrowUp", "ArrowDown"],
    ["Fold or unfold", "ArrowLeft", "ArrowRight"],
    ["First or last row", "Home", "End"],
    ["Jump to a name", "A…Z"],
    ["Open", "Enter"],
    ["Switch between the two sides", "F6"],
    ["Search", "/"],
    ["This sheet", "?"],
  ],
  Moving: [
    ["Reorder", "Alt+ArrowUp", "Alt+ArrowDown"],
    ["Outdent or indent", "Alt+ArrowLeft", "Alt+ArrowRight"],
    ["Move to…", "Alt+M"],
    ["Cut, copy, paste", "Mod+X", "Mod+C", "Mod+V"],
    ["Duplicate", "Mod+D"],
    ["Copy while dragging", "Alt"],
    ["Cancel a drag", "Escape"],
  ],
  "Selecting and changing": [
    ["Extend the selection", "Shift+ArrowUp", "Shift+ArrowDown"],
    ["Step past a row, or add it", "Mod+ArrowDown", "Mod+Space"],
    ["Select all", "Mod+A"],
    ["Rename", "F2"],
    ["Tick a task", "Space"],
    ["Delete", "Delete"],
    ["Undo, redo", "Mod+Z", "Mod+Shift+Z"],
    ["Menu", "Shift+F10"],
  ],
  "Typing in a list": [
    ["Type in the selected task", "F2"],
    ["Next task, or split", "Enter"],
    ["Join", "Backspace"],
    ["Nest or unnest", "Tab", "Shift+Tab"],
    ["Tick", "Mod+Enter"],
    ["To the note, and back", "Shift+Enter"],
    ["Select the task", "Escape"],
    ["Leave the list", "Escape", "Tab"],
  ],
  JSON: [
    ["Edit a value", "Enter"],
    ["Add a value", "Shift+Enter"],
  ],
};

export function Shortcuts({ onClose }: { onClose: () => void }): ReactNode {
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      <div className="shortcuts">
        {Object.entries(SHEET).map(([heading, lines]) => (
          <div key={heading}>
            <h3>{heading}</h3>
            <dl>
              {lines.map(([action, ...chords]) => (
                <div key={action}>
                  <dt>{action}</dt>
                  <dd>
                    {chords.map((chord) => (
                      <kbd key={chord}>{showChord(chord)}</kbd>
                    ))}
                  </dd>
                </div>
              ))}
            </dl>
          </div>
        ))}
      </div>
    </Dialog>
  );
}
