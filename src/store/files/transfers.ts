import { hashFile, hashTree } from "../../client/hash-files.js";
import type { Availability } from "../../sync/files/file-sync.js";
import type { Watch } from "../../sync/transport/relay-api.js";
import { CommandError } from "../../workspace/command-error.js";
import type { Place } from "../../workspace/commands.js";
import { exampleFiles, exampleLists } from "../../workspace/example.js";
import { filesIn, HOLDS_A_KEY, withoutMirrorState } from "../../workspace/files/incoming.js";
import { currentVersions, saveVersion } from "../../workspace/files/versions.js";
import { describeShortened } from "../../workspace/formats/outline.js";
import type { FileContent, Id, NewItem } from "../../workspace/item.js";
import { nearestPlace, placeAfter } from "../../workspace/places.js";
import { quote } from "../../workspace/quoting.js";
import { ROOT } from "../../workspace/workspace.js";
import type { AppClient } from "../session.js";
import { type Feedback, plural, progressOfFiles, type ReportProgress } from "../shell/feedback.js";
import type { Navigation } from "../tree/navigation.js";
import type { Selecting } from "../tree/selecting.js";
import { exportCode } from "./archives.js";
import { type Delivery, whyNotRead } from "./delivery.js";
import { loadCode } from "./load-code.js";
import { Uploads } from "./uploads.js";

export { FileUnavailable } from "../../sync/files/file-unavailable.js";
export type { Availability };

/** Larger files stream straight from the relay, and are not kept for offline use. */
export const MAX_OPENED_BYTES = 256 << 20;

/** Hands the user some bytes, or a URL that streams them. */
export type Save = (source: Blob | string, name: string) => void;

/** Whether a file's bytes have to come from the relay, as far as is known. */
export function isRemote(availability: Availability | undefined): boolean {
  return availability === "on-relay" || availability === "unknown";
}

/** Files coming into the workspace, and going out of it. */
export class Transfers {
  private readonly workspace = this.client.tree;
  private readonly session = this.client.session;

  constructor(
    private readonly client: AppClient,
    private readonly feedback: Feedback,
    private readonly selecting: Selecting,
    private readonly navigation: Navigation,
    private readonly uploads: Uploads,
  ) {}

  /** Adds files and folders as one change. Those that cannot be added are reported; the rest go on. */
  add(
    delivery: Delivery | Promise<Delivery>,
    place: Place = { parent: this.navigation.currentFolder },
    alongside: NewItem[] = [],
  ): Promise<void> {
    return this.feedback.trackCancellable("Looking for files…", async (report, signal) =>
      this.takeIn(await delivery, place, alongside, report, signal),
    );
  }

  loadExample(): Promise<void> {
    return this.add({ entries: exampleFiles(), skipped: [] }, { parent: ROOT }, exampleLists());
  }

  /** Makes `source` the new version of a file, which keeps its name. */
  replace(id: Id, source: File): Promise<void> {
    const { workspace, session } = this;
    const label = `Reading ${source.name}…`;
    return this.feedback.trackCancellable(label, async (report, signal) => {
      let read = 0;
      session.limits.checkFileSize(source.size);
      const file = await hashFile(source, (n) => report(label, (read += n) / source.size)).catch(
        (error: unknown) => Promise.reject(new CommandError(whyNotRead(source.name, error))),
      );
      const previous = await session.files.add([file], () => {
        signal.throwIfAborted();
        if (!workspace.isInTree(id)) throw new CommandError("Someone has just deleted that file.");
        const shown = currentVersions(workspace.doc, id).at(0);
        saveVersion(workspace, id, file.content, { modified: source.lastModified });
        return shown;
      });
      if (previous) this.uploads.noteReplacement(id, file.hash, previous);
      this.feedback.say(`Replaced ${workspace.describe([id])}. The old version is kept.`);
    });
  }

  /** Unpacks a zip into a new folder beside it. */
  extract(id: Id): Promise<void> {
    const place = placeAfter(this.workspace, id);
    return this.withBytes(id, async (blob, name, report, signal) => {
      const { unzip } = await loadCode(import("./unzip.js"));
      await this.takeIn(await unzip(blob, name, report), place, [], report, signal);
    });
  }

  /** Reads a file as a list or a JSON item, which goes beside it. The file stays as it is. */
  async importAs(kind: "list" | "json", id: Id): Promise<void> {
    const place = placeAfter(this.workspace, id);
    await this.withBytes(id, async (blob, name, _, signal) => {
      const { readItem } = await loadCode(import("./read-item.js"));
      const item = await readItem(kind, name, blob);
      signal.throwIfAborted();
      this.navigation.open(this.client.addItems([item], nearestPlace(this.workspace, place))[0]);
      this.feedback.announce(`Imported ${name}.`);
      const shortened = describeShortened([item]);
      if (shortened) this.feedback.say(shortened);
    });
  }

  /** A file's bytes. Throws a Refusal that says why they cannot be had. */
  read({ hash }: FileContent, watch?: Watch): Promise<Blob> {
    return this.session.files.read(hash, watch);
  }

  streamingUrl({ hash }: FileContent, mediaType?: string): Promise<string> {
    return this.session.api.streamingUrl(hash, mediaType);
  }

  /** Downloads a file, or one version of it. */
  download(id: Id, save: Save, content = this.workspace.item(id).content): Promise<void> {
    const { name } = this.workspace.item(id);
    if (
      !content ||
      content.size <= MAX_OPENED_BYTES ||
      !isRemote(this.session.files.known(content.hash))
    ) {
      return this.withBytes(id, (blob) => save(blob, name), content);
    }
    return this.feedback.track(`Fetching ${quote(name)}…`, async () =>
      save(await this.streamingUrl(content), name),
    );
  }

  /** The root stands for the whole workspace. */
  downloadZip(ids: readonly Id[], save: Save): Promise<void> {
    return this.feedback.trackCancellable("Preparing the zip…", async (report, signal) => {
      const { zipOf } = await exportCode();
      const zip = await zipOf(this.client, ids, report, signal);
      signal.throwIfAborted();
      save(zip.source, zip.name);
      this.feedback.itemize(
        `The zip has ${plural(zip.renamed.length, "name")} changed.`,
        zip.renamed,
      );
      this.feedback.itemize(`The zip lacks ${plural(zip.lacking.length, "file")}.`, zip.lacking);
    });
  }

  /** Downloads a list or a JSON item as a file. */
  exportAs(format: "md" | "opml" | "json", id: Id, save: Save): Promise<void> {
    return this.feedback.track("Exporting…", async () => {
      const { writeItem } = await loadCode(import("./write-item.js"));
      const file = writeItem(format, this.workspace, id);
      save(file, file.name);
    });
  }

  private async takeIn(
    delivery: Delivery,
    place: Place,
    alongside: readonly NewItem[],
    report: ReportProgress,
    signal: AbortSignal,
  ): Promise<void> {
    const { client, session } = this;
    const skipped = [...delivery.skipped];
    const entries = withoutMirrorState(delivery.entries, (path) =>
      skipped.push(`“${path}” ${HOLDS_A_KEY}`),
    );
    const sources = filesIn(entries).map(({ blob }) => blob);
    const hashed = await hashTree(entries, {
      checkSize: (size) => session.limits.checkFileSize(size),
      onProgress: progressOfFiles(report, `Reading ${plural(sources.length, "file")}…`, sources),
    });
    const blobs = [...hashed.files.values()];
    for (const [{ name }, error] of hashed.leftOut) skipped.push(whyNotRead(name, error));

    report(`Keeping ${plural(blobs.length, "file")} on this device…`);
    const ids = await client.addFiles(hashed, place, { alongside, signal });
    this.uploads.noteAddition(ids, blobs);
    if (ids.length > 0) this.selecting.revealRow({ side: "explorer", id: ids[0] }, false);
    if (ids.length === 1) this.navigation.setUnfolded({ side: "explorer", id: ids[0] }, true);
    this.feedback.announce(`Added ${plural(blobs.length, "file")}.`);
    this.feedback.itemize(`Left out ${plural(skipped.length, "item")}.`, skipped);
  }

  /** A job that starts by fetching a file. */
  private withBytes(
    id: Id,
    use: (blob: Blob, name: string, report: ReportProgress, signal: AbortSignal) => unknown,
    content = this.workspace.item(id).content,
  ): Promise<void> {
    const { name } = this.workspace.item(id);
    const label = `Fetching ${quote(name)}…`;
    return this.feedback.trackCancellable(label, async (report, signal) => {
      const onProgress = (bytes: number): void => report(label, bytes / (content?.size ?? 1));
      const blob = await this.client.read(id, { signal, onProgress }, content);
      signal.throwIfAborted();
      await use(blob, name, report, signal);
    });
  }
}
