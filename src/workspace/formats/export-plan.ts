/** What an export holds and what each part is called, whether it goes into a zip or onto a disk. */
import type { FileContent, Id, Item } from "../item.js";
import { attributesOf, type FileAttributes } from "../files/attributes.js";
import { currentVersions, distinctVersions, type FileVersion } from "../files/versions.js";
import { fitName } from "../names.js";
import { quote } from "../quoting.js";
import { ROOT, type Workspace } from "../workspace.js";
import { writeJson } from "./json-writer.js";
import { writeMarkdown } from "./markdown-writer.js";
import { outlineOf } from "./outline.js";
import { type NameRules, type SafeName, safeNames } from "./safe-names.js";
import { encodeText } from "./text.js";

type Body =
  | { readonly kind: "folder" }
  | ({ readonly kind: "file"; readonly content: FileContent } & FileAttributes)
  /** A list as Markdown, or JSON. */
  | { readonly kind: "generated"; readonly bytes: Uint8Array<ArrayBuffer> };

/** `path` is relative, has `/` between safe names and none at its end. */
export type ExportEntry = Body & { readonly path: string };

export interface NameChange {
  /** The item's name, with the extension that a list or a JSON item gets. */
  readonly name: string;
  readonly path: string;
  /** Completes "… because". */
  readonly reason: string;
}

export interface ExportPlan {
  /** A folder comes before what it holds. */
  readonly entries: ExportEntry[];
  readonly changes: NameChange[];
  /** The paths of files that name no contents, so that there is nothing to write. */
  readonly leftOut: string[];
}

/** An item, or one of its concurrent versions, as a file or a folder. */
export interface Part {
  readonly id: Id;
  readonly name: string;
  readonly body: Body | undefined;
  /** Set on a concurrent version of a file: the name that the item has. */
  readonly versionOf?: string;
}

/** The same for every replica with the same changes. The root stands for what it holds. */
export function planExport(workspace: Workspace, ids: readonly Id[] = [ROOT]): ExportPlan {
  const plan: ExportPlan = { entries: [], changes: [], leftOut: [] };
  const top = ids.includes(ROOT) ? workspace.childrenOf(ROOT) : workspace.outermost(ids);
  const folders: [prefix: string, children: readonly Id[]][] = [["", top]];
  for (const [prefix, children] of folders) {
    const parts = children.flatMap((id) => partsOf(workspace, id));
    for (const [{ id, name, body, versionOf }, safe] of withSafeNames(parts)) {
      const path = prefix + safe.name;
      const reason = versionOf ? "two people saved that file at the same time" : safe.reason;
      if (reason) plan.changes.push({ name: versionOf ?? name, path, reason });
      if (body) plan.entries.push({ ...body, path });
      else plan.leftOut.push(path);
      if (body?.kind === "folder") folders.push([`${path}/`, workspace.childrenOf(id)]);
    }
  }
  return plan;
}

/** For the parts of one folder. */
export function withSafeNames(parts: readonly Part[], rules?: NameRules): [Part, SafeName][] {
  const ordered = parts.toSorted((a, b) => Number(hasMadeUpName(a)) - Number(hasMadeUpName(b)));
  const names = ordered.map(({ name }) => name);
  return safeNames(names, rules).map((safe, at) => [ordered[at], safe]);
}

export function describeChange({ name, path, reason }: NameChange): string {
  return `${quote(name, Infinity)} is saved as ${quote(path, Infinity)}, because ${reason}.`;
}

/** In a clash, a generated name is changed before one that a user chose. */
function hasMadeUpName({ body, versionOf }: Part): boolean {
  return body?.kind === "generated" || versionOf !== undefined;
}

export function partsOf(workspace: Workspace, id: Id): Part[] {
  const { doc } = workspace;
  const { kind, name, isErased } = workspace.item(id);
  const generated = (extension: string, text: string): Part[] => {
    const whole = name.toLowerCase().endsWith(extension) ? name : name + extension;
    return [{ id, name: whole, body: { kind: "generated", bytes: encodeText(text) } }];
  };
  if (isErased) return [];
  switch (kind) {
    case "folder":
      return [{ id, name, body: { kind } }];
    case "file":
      return fileParts(workspace.item(id), distinctVersions(currentVersions(doc, id)));
    case "list":
    case "task":
      return generated(".md", writeMarkdown(outlineOf(workspace, id)));
    case "json":
      return generated(".json", writeJson(doc.value(id, "value") ?? null));
    case "unknown":
      return generated(".json", writeJson(doc.toJSON(id)));
  }
}

function fileParts(item: Item, versions: readonly FileVersion[]): Part[] {
  const { id, name } = item;
  if (versions.length === 0) return [{ id, name, body: undefined }];
  return versions.map(({ content }, at): Part => {
    const body = { kind: "file", content, ...attributesOf(item) } as const;
    const other = fitName(name, "file", ` (version ${at + 1})`);
    return at === 0 ? { id, name, body } : { id, name: other, body, versionOf: name };
  });
}
