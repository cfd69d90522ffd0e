import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { CLI } from "../../../server/testing/command-line.js";
import { ServerProcess } from "../../../server/testing/server-process.js";
import { temporaryFolder, TestRelay } from "../../../server/testing/test-relay.js";
import { openWorkspace, type WorkspaceHandle } from "../../../src/client/index.js";
import { Reporter } from "../../transfer/reporter.js";
import { STATE_FOLDER } from "../disk/disk.js";
import { preview } from "../preview.js";
import type { SyncOptions } from "../options.js";
import { runMirror } from "../start.js";

/** By path: a file's text. A path that ends in a slash is an empty folder. */
export type Files = Record<string, string>;

class Transcript extends Reporter {
  readonly lines: string[] = [];

  override say(line: string): void {
    this.lines.push(line);
  }

  override note(line: string): void {
    this.lines.push(line);
  }
}

/** A folder on the real disk, and the command run on it. */
export class RealFolder {
  constructor(
    private readonly link?: string,
    readonly path = join(temporaryFolder(), "mirror"),
  ) {}

  at(path: string): string {
    return join(this.path, path);
  }

  write(files: Files): this {
    for (const [path, text] of Object.entries(files)) {
      const isFolder = path.endsWith("/");
      fs.mkdirSync(isFolder ? this.at(path) : dirname(this.at(path)), { recursive: true });
      if (!isFolder) fs.writeFileSync(this.at(path), text);
    }
    return this;
  }

  move(from: string, to: string): this {
    fs.renameSync(this.at(from), this.at(to));
    return this;
  }

  remove(path: string): this {
    fs.rmSync(this.at(path), { recursive: true });
    return this;
  }

  /** All that is below `top`, without the mirror's state. A symbolic link reads as "link". */
  read(top = ""): Files {
    const files: Files = {};
    const visit = (folder: string): void => {
      const entries = fs.readdirSync(join(this.at(top), folder), { withFileTypes: true });
      if (entries.length === 0 && folder !== "") files[folder] = "";
      for (const entry of entries) {
        const path = folder + entry.name;
        if (path === STATE_FOLDER) continue;
        if (entry.isDirectory()) visit(`${path}/`);
        else
          files[path] = entry.isFile() ? fs.readFileSync(join(this.at(top), path), "utf8") : "link";
      }
    };
    visit("");
    return files;
  }

  /** `regraft sync --once`, in this process. Returns what it said, and last the error that ended it. */
  async sync(options: SyncOptions = {}): Promise<string[]> {
    const transcript = new Transcript();
    const command = (options.dryRun ?? options.status) ? preview : runMirror;
    try {
      await command(this.path, this.link, { once: true, ...options }, transcript);
    } catch (error) {
      transcript.say(`Error: ${error instanceof Error ? error.message : String(error)}`);
    }
    return transcript.lines;
  }

  /** `regraft sync`, as a process that ends with the test. Resolves once it is watching. */
  async start(...flags: string[]): Promise<ServerProcess> {
    const mirror = ServerProcess.run(CLI, ["sync", this.path, this.link ?? [], flags].flat());
    onTestFinished(async () => void (await mirror.stop("SIGKILL")));
    await new Promise<void>((resolve, reject) => {
      mirror.child.stdout?.on("data", () => {
        if (mirror.stdout.includes("Watching for changes.")) resolve();
      });
      void mirror.exited.then(() => reject(new Error(`It ended:\n${mirror.stderr}`)));
    });
    return mirror;
  }
}

/** Syncs each in turn, and throws unless it ends up to date. Returns all that they said. */
export async function syncAll(...folders: RealFolder[]): Promise<string[]> {
  const lines: string[] = [];
  for (const folder of folders) {
    lines.push(...(await folder.sync()));
    if (!lines.at(-1)?.startsWith("Up to date")) throw new Error(lines.join("\n"));
  }
  return lines;
}

export interface Scene {
  readonly relay: TestRelay;
  readonly link: string;
  readonly page: WorkspaceHandle;
  readonly a: RealFolder;
  readonly b: RealFolder;
}

/** A real relay, a client that stands for the page, and two mirrors that both have `files`. */
export async function mirroredTwice(files: Files = {}): Promise<Scene> {
  const relay = await TestRelay.start();
  const link = await relay.newLink();
  const page = await openWorkspace(link, { author: { author: "Page" }, backoffScale: 0.02 });
  onTestFinished(() => page.close());
  for (const [path, text] of Object.entries(files)) {
    if (path.endsWith("/")) page.createFolder(`/${path.slice(0, -1)}`);
    else await page.writeFile(`/${path}`, text);
  }
  await page.saved();
  const [a, b] = [new RealFolder(link), new RealFolder(link)];
  await Promise.all([syncAll(a), syncAll(b)]);
  return { relay, link, page, a, b };
}
