import type { App } from "../../store/app.js";
import { ARCHIVE_EXTENSION, exportCode } from "../../store/files/archives.js";
import { plural } from "../../store/shell/feedback.js";
import { ROOT } from "../../workspace/workspace.js";
import { saveAs } from "../common/disk.js";

export function downloadArchive({ client, workspace, feedback }: App): Promise<void> {
  return feedback.track("Packing the archive…", async (report) => {
    const { blob, lacking } = await (await exportCode()).archiveOf(client, report);
    saveAs(blob, workspace.item(ROOT).name + ARCHIVE_EXTENSION);
    const summary = `The archive lacks the contents of ${plural(lacking.length, "file")}, and has all else.`;
    feedback.itemize(summary, lacking);
  });
}
