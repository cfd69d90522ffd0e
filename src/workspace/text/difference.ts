/** One edit of a string, in UTF-16 code units. */
export interface TextEdit {
  readonly start: number;
  readonly deleteCount: number;
  readonly text: string;
}

/**
 * The smallest single edit that turns `before` into `after`, cutting no surrogate pair. Where letters
 * repeat there are several, and `caret` picks the one that ends there in `after`.
 */
export function difference(before: string, after: string, caret?: number): TextEdit {
  const shorter = Math.min(before.length, after.length);
  const countHead = (limit: number): number => {
    let head = 0;
    while (head < limit && before[head] === after[head]) head++;
    return cutsPair(before, head) || cutsPair(after, head) ? head - 1 : head;
  };
  const countTail = (limit: number): number => {
    let tail = 0;
    while (tail < limit && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
    const isCut = [before, after].some((text) => cutsPair(text, text.length - tail));
    return isCut ? tail - 1 : tail;
  };
  const afterCaret = caret === undefined ? 0 : countTail(Math.min(shorter, after.length - caret));
  const start = countHead(shorter - afterCaret);
  const tail = countTail(shorter - start);
  return {
    start,
    deleteCount: before.length - start - tail,
    text: after.slice(start, after.length - tail),
  };
}

export function withEdit(whole: string, { start, deleteCount, text }: TextEdit): string {
  return whole.slice(0, start) + text + whole.slice(start + deleteCount);
}

function cutsPair(text: string, offset: number): boolean {
  return (text.codePointAt(offset - 1) ?? 0) > 0xffff;
}
