import type { App } from "../../store/app.js";
import { ARCHIVE_EXTENSION, packArchive } from "../../store/archives.js";
import { plural } from "../../store/feedback.js";
import { ROOT } from "../../workspace/workspace.js";
import { saveAs } from "../common/disk.js";

export function downloadArchive({ session, workspace, feedback }: App): Promise<void> {
  return feedback.track("Packing the archive…", async (report) => {
    const { blob, missing } = await packArchive(session, report);
    saveAs(blob, workspace.item(ROOT).name + ARCHIVE_EXTENSION);
    if (missing === 0) return;
    feedback.complain(
      `The archive lacks the contents of ${plural(missing, "file")}, which are not on this device ` +
        "and could not be fetched. It has all else.",
    );
  });
}
