import { readFile, writeFile } from "node:fs/promises";
import { format, resolveConfig } from "prettier";

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  return [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

/** Replaces what lies between `<!-- begin NAME -->` and `<!-- end NAME -->` in a Markdown file. */
export async function writeSection(path: string, name: string, content: string): Promise<void> {
  const [begin, end] = [`<!-- begin ${name} -->`, `<!-- end ${name} -->`];
  const page = await readFile(path, "utf8");
  const [from, to] = [page.indexOf(begin), page.indexOf(end)];
  if (from < 0 || to < from) throw new Error(`${path} needs the lines ${begin} and ${end}.`);
  const updated = `${page.slice(0, from)}${begin}\n\n${content}\n\n${page.slice(to)}`;
  await writeFile(path, await format(updated, { ...(await resolveConfig(path)), filepath: path }));
}
