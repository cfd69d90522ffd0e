/** Loaded into each measured server with `--import`, to say what the process has used. */
import { existsSync, readFileSync } from "node:fs";

export interface Usage {
  readonly cpuMs: number;
  readonly rss: number;
  readonly peakRss: number;
}

/** On Linux `maxRSS` starts at the parent's size, which would hide this process's own peak. */
function peakKiB(): number {
  if (!existsSync("/proc/self/status")) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

process.on("message", () => {
  const { user, system } = process.cpuUsage();
  const rss = process.memoryUsage.rss();
  process.send?.({ cpuMs: (user + system) / 1000, rss, peakRss: 1024 * peakKiB() } satisfies Usage);
});
process.channel?.unref();
