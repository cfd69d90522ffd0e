import { CommandError } from "../../workspace/command-error.js";
import { readJsonItem } from "../../workspace/formats/json.js";
import { readList } from "../../workspace/formats/lists.js";
import { checkSourceSize, FormatError } from "../../workspace/formats/source.js";
import type { NewItem } from "../../workspace/item.js";
import { quote } from "../../workspace/quoting.js";

/** All of a file as one item, or a CommandError that names the file, the cause and the line. */
export async function readItem(kind: "list" | "json", name: string, blob: Blob): Promise<NewItem> {
  try {
    checkSourceSize(blob.size);
    const bytes = new Uint8Array(await blob.arrayBuffer());
    return kind === "list" ? readList(name, bytes) : readJsonItem(name, bytes);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new CommandError(`${quote(name)} was not imported. ${error.message}`);
  }
}
