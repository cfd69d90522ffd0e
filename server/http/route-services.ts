import type { AccessControl } from "../access-control.js";
import type { Services } from "../services.js";
import type { Rooms } from "../socket/rooms.js";
import type { VerifiedFiles } from "../storage/verified-files.js";
import type { BackgroundJobs } from "./background-jobs.js";
import type { RequestAuth } from "./request-auth.js";

/** What the HTTP routes share. */
export interface RouteServices extends Services {
  readonly accessControl: AccessControl;
  readonly auth: RequestAuth;
  readonly rooms: Rooms;
  readonly files: VerifiedFiles;
  readonly jobs: BackgroundJobs;
}
