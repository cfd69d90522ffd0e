import { hashBlob, type HashedBlob } from "../sync/hashing.js";
import { Refusal } from "../sync/wire/refusal.js";
import { add, type Place } from "../workspace/commands.js";
import { exampleFiles, exampleLists } from "../workspace/example.js";
import { filesIn, type Incoming, type IncomingFile, toItems } from "../workspace/incoming.js";
import { type FileContent, formatContent, type Id, type NewItem } from "../workspace/item.js";
import { ROOT } from "../workspace/workspace.js";
import { type Feedback, plural, type ReportProgress } from "./feedback.js";
import type { Navigation } from "./navigation.js";
import type { Context } from "./state.js";

const READS_AT_ONCE = 8;
/** In the progress bar, opening a file counts as much as reading this many bytes of it. */
const OPENING_BYTES = 100_000;
/** Larger files stream straight from the relay to the disk, and are not kept for offline use. */
export const MAX_OPENED_BYTES = 256 << 20;

/** Files and folders from the desktop, with the names of any that could not be listed. */
export interface Delivery {
  readonly entries: Incoming[];
  readonly unreadable: string[];
}

/** Files coming into the workspace, and going out of it. */
export class Transfers {
  constructor(
    private readonly context: Context,
    private readonly navigation: Navigation,
    private readonly feedback: Feedback,
  ) {}

  /** Adds files and folders as one change. Those that cannot be added are reported; the rest go on. */
  add(
    delivery: Delivery | Promise<Delivery>,
    place: Place = { parent: this.navigation.currentFolder },
    alongside: NewItem[] = [],
  ): Promise<void> {
    return this.feedback.track("Looking for files…", async (report) => {
      const { workspace, session } = this.context;
      const { entries, unreadable } = await delivery;
      const skipped = unreadable.map((name) => `“${name}” cannot be read.`);
      const { blobs, contents } = await this.hashAll(filesIn(entries), skipped, report);
      const items = [...toItems(entries, contents), ...alongside];

      report(`Keeping ${plural(blobs.length, "file")} on this device…`);
      const ids = await session.files.add(blobs, () => add(workspace, items, this.nearest(place)));
      if (ids.length > 0) this.navigation.summon({ side: "explorer", id: ids[0] }, false);
      if (ids.length === 1) this.navigation.setUnfolded({ side: "explorer", id: ids[0] }, true);
      this.feedback.announce(`Added ${plural(blobs.length, "file")}.`);
      if (skipped.length > 0) this.feedback.complain(describeSkipped(skipped));
    });
  }

  loadExample(): Promise<void> {
    return this.add({ entries: exampleFiles(), unreadable: [] }, { parent: ROOT }, exampleLists());
  }

  /** A file's bytes. Throws a Refusal that says why they cannot be had. */
  read({ hash }: FileContent): Promise<Blob> {
    return this.context.session.files.read(hash);
  }

  availability({ hash }: FileContent): ReturnType<Context["session"]["files"]["availability"]> {
    return this.context.session.files.availability(hash);
  }

  /** Gets a file ready, and hands `save` its bytes or a URL that streams them. */
  download(id: Id, save: (source: Blob | string, name: string) => void): Promise<void> {
    const { name, content } = this.context.workspace.item(id);
    return this.feedback.track(`Fetching ${name}…`, async () => {
      if (!content) throw new Refusal("not-found", "This file's contents were deleted for good.");
      const streams = content.size > MAX_OPENED_BYTES && this.availability(content) === "on-relay";
      const { api } = this.context.session;
      save(await (streams ? api.streamingUrl(content.hash) : this.read(content)), name);
    });
  }

  private async hashAll(
    files: readonly IncomingFile[],
    skipped: string[],
    report: ReportProgress,
  ): Promise<{ blobs: HashedBlob[]; contents: Map<IncomingFile, string> }> {
    const blobs: HashedBlob[] = [];
    const contents = new Map<IncomingFile, string>();
    const total = files.reduce((sum, { blob }) => sum + OPENING_BYTES + blob.size, 0);
    let done = 0;
    const advance = (bytes: number): void =>
      report(`Reading ${plural(files.length, "file")}…`, (done += bytes) / total);

    const queue = files.values();
    const work = async (): Promise<void> => {
      for (const file of queue) {
        try {
          this.context.session.terms.checkFileSize(file.blob.size);
          const { hash, blob } = await hashBlob(file.blob, advance);
          blobs.push({ hash, blob });
          contents.set(file, formatContent({ hash, size: blob.size, type: file.blob.type }));
        } catch (error) {
          const cause =
            error instanceof Refusal ? `is too large. ${error.message}` : "cannot be read.";
          skipped.push(`“${file.name}” ${cause}`);
        }
        advance(OPENING_BYTES);
      }
    };
    await Promise.all(Array.from({ length: READS_AT_ONCE }, work));
    return { blobs, contents };
  }

  /** Reading takes a while, and the files are not to be lost if their place has gone meanwhile. */
  private nearest({ parent, before }: Place): Place {
    const { workspace } = this.context;
    if (!workspace.isInTree(parent)) return { parent: ROOT };
    return before && workspace.parentOf(before) === parent ? { parent, before } : { parent };
  }
}

function describeSkipped(reasons: readonly string[]): string {
  const more = reasons.length > 3 ? ` And ${reasons.length - 3} more.` : "";
  return `Left out ${plural(reasons.length, "item")}. ${reasons.slice(0, 3).join(" ")}${more}`;
}
