import { writeJson } from "../../workspace/formats/json-writer.js";
import { outlineOf, writeMarkdown, writeOpml } from "../../workspace/formats/lists.js";
import { safeName } from "../../workspace/formats/safe-names.js";
import { encodeText } from "../../workspace/formats/text.js";
import type { Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";

const WRITERS = {
  md: (workspace: Workspace, id: Id) => writeMarkdown(outlineOf(workspace, id)),
  opml: (workspace: Workspace, id: Id) => writeOpml(outlineOf(workspace, id)),
  json: ({ doc }: Workspace, id: Id) => writeJson(doc.value(id, "value") ?? null),
};

export function writeItem(format: keyof typeof WRITERS, workspace: Workspace, id: Id): File {
  const own = workspace.nameOf(id);
  const { name } = safeName(own.toLowerCase().endsWith(`.${format}`) ? own : `${own}.${format}`);
  return new File([encodeText(WRITERS[format](workspace, id))], name);
}
