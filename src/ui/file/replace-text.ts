import { lineEdits } from "../../workspace/files/merging/line-edits.js";

/** Gives a text area another text. The selection stays on its lines, wherever they have gone. */
export function replaceText(area: HTMLTextAreaElement, text: string): void {
  const { value, selectionStart, selectionEnd, selectionDirection, scrollTop } = area;
  const [before, after] = [value.split("\n"), text.split("\n")];
  const edits = lineEdits(before, after);
  const follow = (offset: number): number => {
    const above = value.slice(0, offset).split("\n");
    const line = above.length - 1;
    const shift = edits
      .filter(({ end }) => end <= line)
      .reduce((sum, { start, end, lines }) => sum + lines.length - (end - start), 0);
    const now = Math.max(0, Math.min(line + shift, after.length - 1));
    const lineStart = after.slice(0, now).reduce((sum, { length }) => sum + length + 1, 0);
    return lineStart + Math.min(above[line].length, after[now].length);
  };
  area.value = text;
  area.setSelectionRange(follow(selectionStart), follow(selectionEnd), selectionDirection);
  area.scrollTop = scrollTop;
}
