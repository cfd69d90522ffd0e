/** Files from the user's disk, and to it. */
import { whyNotRead } from "../../store/files/delivery.js";
import type { Delivery } from "../../store/files/delivery.js";
import { fromPaths, type Incoming, type IncomingFile } from "../../workspace/files/incoming.js";

/** The browser has to have started the download by then. */
const REVOKE_MS = 60_000;

export function saveAs(source: Blob | string, name: string): void {
  if (typeof source === "string") {
    return Object.assign(document.createElement("a"), { href: source, download: name }).click();
  }
  // Without its own type, a blob is never taken for a page of this origin.
  const url = URL.createObjectURL(source.slice(0, source.size, "application/octet-stream"));
  saveAs(url, name);
  setTimeout(() => URL.revokeObjectURL(url), REVOKE_MS);
}

/** Opens the browser's chooser. `onPick` is not called if it is dismissed. */
export function pick(what: "file" | "files" | "folder", onPick: (files: File[]) => void): void {
  const input = document.createElement("input");
  Object.assign(input, { type: "file", hidden: true, multiple: what === "files" });
  input.webkitdirectory = what === "folder";
  input.oncancel = () => input.remove();
  input.onchange = () => {
    input.remove();
    if (input.files?.length) onPick([...input.files]);
  };
  // Safari forgets an input that is not in the page.
  document.body.append(input);
  input.click();
}

/** A chooser lists files only, so a folder that is picked loses its empty folders. */
export function fromChooser(files: readonly File[]): Delivery {
  const paths = files.map((file) => ({
    ...incoming(file),
    path: file.webkitRelativePath || file.name,
  }));
  return { entries: fromPaths(paths), skipped: [] };
}

/** Call this during the drop event: afterwards the browser empties `transfer`. */
export async function fromDrop(transfer: DataTransfer): Promise<Delivery> {
  const skipped: string[] = [];
  const reads = [...transfer.items].flatMap((item) => {
    const [entry, blob] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (entry?.isDirectory) return [readEntry(entry, skipped)];
    return blob ? [Promise.resolve([incoming(blob)])] : [];
  });
  return { entries: (await Promise.all(reads)).flat(), skipped };
}

/** A browser does not tell whether a file is executable. */
function incoming(blob: File, name = blob.name): IncomingFile {
  return { name, blob, modified: blob.lastModified };
}

/** Gives nothing for an entry that cannot be read. The casts follow the entry's own flag. */
async function readEntry(entry: FileSystemEntry, skipped: string[]): Promise<Incoming[]> {
  const { name } = entry;
  try {
    if (entry.isFile) {
      const blob = await new Promise<File>((ok, fail) =>
        (entry as FileSystemFileEntry).file(ok, fail),
      );
      return [incoming(blob, name)];
    }
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const children: Incoming[] = [];
    // A reader gives about a hundred entries at a time, and then none.
    for (;;) {
      const some = await new Promise<FileSystemEntry[]>((ok, fail) => reader.readEntries(ok, fail));
      if (some.length === 0) return [{ name, children }];
      // Folders go one at a time: thousands of answers at once would come as one long task.
      const files = some.filter(({ isFile }) => isFile).map((file) => readEntry(file, skipped));
      children.push(...(await Promise.all(files)).flat());
      for (const folder of some.filter(({ isFile }) => !isFile)) {
        children.push(...(await readEntry(folder, skipped)));
      }
    }
  } catch {
    skipped.push(whyNotRead(name));
    return [];
  }
}
