import { sha256 } from "../../../server/sha256.js";
import type { Random } from "../../../src/crdt/testing/random.js";
import * as commands from "../../../src/workspace/commands.js";
import { currentVersions, saveVersion } from "../../../src/workspace/files/versions.js";
import { formatContent, type Id } from "../../../src/workspace/item.js";
import { ROOT } from "../../../src/workspace/workspace.js";
import { isSystemError } from "../../transfer/reporter.js";
import { childPath } from "../disk/disk.js";
import { parentOf, type SimulatedDisk } from "./simulated-disk.js";
import type { SimulatedRelay } from "./simulated-mirror.js";

/** Few, so that they clash. Two differ only in case. */
const NAMES = ["a", "b", "c", "d", "e", "A"];

export const DISK_EDITS = [
  "create",
  "mkdir",
  "write",
  "save",
  "move",
  "swap",
  "copy-move",
  "delete",
  "chmod",
] as const;
export const PAGE_EDITS = ["create", "mkdir", "write", "move", "rename", "delete"] as const;
export type DiskEdit = (typeof DISK_EDITS)[number];
export type PageEdit = (typeof PAGE_EDITS)[number];

/** Edits disks and the page at random, and knows which texts have been written and not given up. */
export class RandomUser {
  readonly kept = new Set<string>();
  readonly diary: string[] = [];
  private texts = 0;

  constructor(private readonly random: Random) {}

  onDisk(disk: SimulatedDisk, edit: DiskEdit, who = ""): void {
    const { random } = this;
    const all = [...disk.contents()];
    const files = all.flatMap(([path, text]) => (text === null ? [] : path));
    const folders = ["", ...all.flatMap(([path, text]) => (text === null ? path : []))];
    const fresh = childPath(random.pick(folders), random.pick(NAMES));
    const file = files.length > 0 ? random.pick(files) : undefined;
    const [one, other] = random.shuffle(all.map(([path]) => path)) as (string | undefined)[];
    const giveUp = (path: string): void =>
      disk.contents(path).forEach((text) => this.kept.delete(text ?? ""));
    const isFree = disk.stat(fresh) === undefined;
    const note = (...words: string[]): unknown => this.diary.push([who, edit, ...words].join(" "));

    try {
      if (edit === "create" && isFree) {
        disk.write(fresh, this.newText());
        note(fresh, `text ${this.texts}`);
      } else if (edit === "mkdir" && isFree) {
        disk.makeFolder(fresh);
        note(fresh);
      } else if ((edit === "write" || edit === "save") && file) {
        giveUp(file);
        disk.write(edit === "save" ? `${file}.tmp` : file, this.newText());
        if (edit === "save") disk.rename(`${file}.tmp`, file);
        note(file, `text ${this.texts}`);
      } else if (edit === "move" && one && isFree) {
        disk.rename(one, fresh);
        note(one, fresh);
      } else if (edit === "swap" && one && other && parentOf(one) === parentOf(other)) {
        disk.rename(one, `${one}.tmp`);
        disk.rename(other, one);
        disk.rename(`${one}.tmp`, other);
        note(one, other);
      } else if (edit === "copy-move" && file && isFree) {
        disk.write(fresh, disk.contents(file).get(file) ?? "");
        disk.detach(file);
        note(file, fresh);
      } else if (edit === "delete" && one) {
        giveUp(one);
        disk.detach(one);
        note(one);
      } else if (edit === "chmod" && file && disk.rules.hasExecutableBit) {
        disk.setMode(file, random.pick([0o644, 0o755]));
        note(file);
      }
    } catch (error) {
      // A folder cannot go inside itself.
      if (!isSystemError(error)) throw error;
    }
  }

  inPage(relay: SimulatedRelay, edit: PageEdit): void {
    const { random } = this;
    const { tree, blobs } = relay;
    const all = tree.subtree(ROOT);
    const parent = random.pick(all.filter((id) => tree.kindOf(id) === "folder"));
    const [id, name] = [random.pick(all), random.pick(NAMES)];
    const giveUp = (top: Id): void => {
      for (const { content } of tree.subtree(top).flatMap((it) => currentVersions(tree.doc, it))) {
        this.kept.delete(new TextDecoder().decode(blobs.get(content.hash)));
      }
    };
    const newContent = (): { hash: string; size: number; type: string } => {
      const bytes = new TextEncoder().encode(this.newText());
      blobs.set(sha256(bytes), bytes);
      return { hash: sha256(bytes), size: bytes.length, type: "" };
    };
    const path = (item: Id): string =>
      tree
        .pathTo(item)
        .slice(1)
        .map((it) => tree.nameOf(it))
        .join("/");
    this.diary.push(`page ${edit} ${path(id)} (${path(parent)}, ${name}) text ${this.texts + 1}`);

    if (edit === "create")
      commands.add(tree, [{ kind: "file", name, content: formatContent(newContent()) }], {
        parent,
      });
    else if (edit === "mkdir") commands.add(tree, [commands.newFolder(name)], { parent });
    else if (id === ROOT) return;
    else if (edit === "rename") commands.rename(tree, id, name);
    else if (edit === "move" && !commands.whyNotMove(tree, id, parent))
      commands.move(tree, id, { parent });
    else if (edit === "delete" || (edit === "write" && tree.kindOf(id) === "file")) {
      giveUp(id);
      if (edit === "delete") commands.remove(tree, id);
      else saveVersion(tree, id, newContent());
    }
  }

  private newText(): string {
    const text = `text ${++this.texts}`;
    this.kept.add(text);
    return text;
  }
}
