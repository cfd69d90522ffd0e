import { Refusal } from "../../protocol/refusal.js";

const ABSENCES = {
  waiting: "is still on its way from the person who added it",
  damaged:
    "is damaged on the relay. It heals when someone adds it again, or a device that has it connects",
  lost: "was lost by this device before it could be sent. Add it again",
  offline: "has not been opened on this device before, and the relay cannot be reached",
};

/** One file's bytes cannot be had now. */
export class FileUnavailable extends Refusal {
  constructor(
    readonly why: keyof typeof ABSENCES,
    subject = "This file",
  ) {
    super(why === "offline" ? "unavailable" : "not-found", `${subject} ${ABSENCES[why]}.`);
  }

  naming(name: string): FileUnavailable {
    return new FileUnavailable(this.why, `“${name}”`);
  }
}
