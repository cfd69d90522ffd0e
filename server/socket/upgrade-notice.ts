import { Refusal } from "../../src/protocol/refusal.js";
import type { FileAnnouncer } from "./file-announcer.js";
import type { Peer } from "./peer.js";

/** Two, so that at least one whole heartbeat period has passed. */
const QUIET_BEATS = 2;

/** Every release of the page and the command line shows this as it is. */
export function clientTooOld(): Refusal {
  return new Refusal(
    "wrong-protocol",
    "This version of Regraft cannot read this workspace's latest edits. " +
      "Upgrade it. In a browser, reload the page and accept the new version.",
  );
}

/** Tells a client that cannot read the rest of the log to upgrade, once it has saved its work. */
export class UpgradeNotice {
  private quietBeats = 0;
  private fileActivity: number;

  constructor(
    private readonly peer: Peer,
    private readonly files: FileAnnouncer,
    private readonly isSavingChanges: () => boolean,
  ) {
    this.fileActivity = files.activity;
  }

  beat(): void {
    if (this.quietBeats === QUIET_BEATS) return;
    // Uploads come over HTTP and name no socket, so any in the workspace may be this client's.
    const isUploading = this.files.activity > this.fileActivity;
    this.fileActivity = this.files.activity;
    this.quietBeats = isUploading || this.isSavingChanges() ? 0 : this.quietBeats + 1;
    if (this.quietBeats < QUIET_BEATS) return;
    // Unlike `goodbye`, this lets uploads go on, and changes that are on their way are still saved.
    const { code, message } = clientTooOld();
    this.peer.send({ type: "not-saved", code, message });
  }
}
