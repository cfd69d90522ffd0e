import { serve } from "../bench/report/isolate.js";
import type { Bound } from "./bounds.js";
import { explore } from "./explore.js";
import type { Schedule } from "./schedules.js";

export interface Task {
  readonly bound: Bound;
  readonly schedule: Schedule;
}

serve(({ bound, schedule }: Task) => explore(bound, schedule));
