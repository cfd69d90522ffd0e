import type { Outline, OutlineTask } from "./outline.js";
import { checkDepth } from "./source.js";

interface OpenItem {
  readonly task: OutlineTask;
  readonly indent: number;
  readonly textIndent: number;
}

/** Nests headings by their levels, and items by their indents under the last heading. */
export class OutlineBuilder {
  readonly list: Outline;
  private readonly headings: { task: OutlineTask; level: number }[] = [];
  private readonly items: OpenItem[] = [];

  /** An item is inside the one above if it is indented `step` columns further, or more. */
  constructor(
    name: string,
    private readonly step: number,
  ) {
    this.list = { kind: "list", name, children: [] };
  }

  get isInList(): boolean {
    return this.items.length > 0;
  }

  addHeading(name: string, level: number, line: number): void {
    this.items.length = 0;
    while ((this.headings.at(-1)?.level ?? 0) >= level) this.headings.pop();
    this.headings.push({ task: this.add(name, false, line), level });
  }

  addItem(
    item: { text: string; done: boolean; indent: number; hang: number },
    line: number,
  ): OutlineTask {
    const { text, done, indent, hang } = item;
    this.closeBeyond(indent - this.step);
    const task = this.add(text, done, line);
    this.items.push({ task, indent, textIndent: indent + hang });
    return task;
  }

  /** The innermost item that text at `indent` is inside. */
  itemAround(indent: number): OpenItem | undefined {
    return this.items.findLast((item) => item.indent < indent);
  }

  /** What text at `indent` belongs to. It ends the items that it is not inside. */
  ownerAt(indent: number): Outline | OutlineTask {
    this.closeBeyond(indent - 1);
    return this.innermost;
  }

  /** A first-level heading with everything else under it is the list's title. */
  finish(): Outline {
    const { list } = this;
    if (list.children.length > 1 || this.headings.at(0)?.level !== 1) return list;
    const { name, note, children } = list.children[0];
    const notes = [list.note, note].filter(Boolean).join("\n\n");
    return { kind: "list", name: name || list.name, ...(notes && { note: notes }), children };
  }

  private get innermost(): Outline | OutlineTask {
    return (this.items.at(-1) ?? this.headings.at(-1))?.task ?? this.list;
  }

  private closeBeyond(indent: number): void {
    while ((this.items.at(-1)?.indent ?? -Infinity) > indent) this.items.pop();
  }

  private add(name: string, done: boolean, line: number): OutlineTask {
    checkDepth(this.headings.length + this.items.length, line);
    const task: OutlineTask = { kind: "task", name, done, children: [] };
    this.innermost.children.push(task);
    return task;
  }
}
