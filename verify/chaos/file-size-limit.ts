/**
 * A full disk, for one process: with its file size limit at 0, the kernel fails every write that it
 * makes to a file. The error is EFBIG and not ENOSPC, but this needs no root and no hook in the relay.
 */
import { spawnSync, type SpawnOptions } from "node:child_process";

/** It takes `prlimit`, which comes with Linux. */
export const canFailWrites = spawnSync("prlimit", ["--version"]).status === 0;

export function limitFileSize(
  pid: number,
  limit: 0 | "unlimited",
  user: Pick<SpawnOptions, "uid" | "gid"> = {},
): void {
  spawnSync("prlimit", [`--pid=${pid}`, `--fsize=${limit}:`], { ...user, cwd: "/" });
}
