import { randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf } from "../operator-error.js";
import type { Scratch } from "./store.js";

/**
 * Scratch bundles on disk, at `<workspace>.<name>/<part>`. A folder's time is that of its newest
 * part, so whoever sweeps `root` by time leaves a bundle alone while it grows.
 */
export class ScratchFolder implements Scratch {
  constructor(private readonly root: string) {}

  async put(id: string, name: string, part: number, bytes: Uint8Array): Promise<void> {
    const [folder, unfinished] = [this.folderOf(id, name), join(this.root, randomUUID())];
    try {
      await writeFile(unfinished, bytes);
      await mkdir(folder, { recursive: true });
      await rename(unfinished, join(folder, String(part)));
    } catch (error) {
      await rm(unfinished, { force: true });
      throw error;
    }
  }

  get(id: string, name: string, part: number): Promise<Uint8Array | undefined> {
    return readFile(join(this.folderOf(id, name), String(part))).catch(unlessGone);
  }

  async list(id: string): Promise<Map<string, number[]>> {
    const bundles = new Map<string, number[]>();
    for (const folder of await readdir(this.root)) {
      if (!folder.startsWith(`${id}.`)) continue;
      const parts = await readdir(join(this.root, folder)).catch(unlessGone);
      if (parts) bundles.set(folder.slice(id.length + 1), parts.map(Number));
    }
    return bundles;
  }

  drop(id: string, name: string): Promise<void> {
    return rm(this.folderOf(id, name), { recursive: true, force: true, maxRetries: 3 });
  }

  async dropLargest(): Promise<{ id: string; name: string } | undefined> {
    let largest: { id: string; name: string; parts: number } | undefined;
    for (const folder of await readdir(this.root)) {
      const [, id, name] = /^(\w+)\.(.+)$/.exec(folder) ?? [];
      if (!id || !name) continue;
      const parts = (await readdir(join(this.root, folder)).catch(unlessGone))?.length ?? 0;
      if (parts > (largest?.parts ?? 0)) largest = { id, name, parts };
    }
    if (largest) await this.drop(largest.id, largest.name);
    return largest;
  }

  private folderOf(id: string, name: string): string {
    return join(this.root, `${id}.${name}`);
  }
}

function unlessGone(error: unknown): undefined {
  if (codeOf(error) !== "ENOENT") throw error;
}
