/** What is measured, for a tool that keeps running and for one that is run each time. */
import type { ServerProcess } from "../../server/testing/server-process.js";
import type { Folders } from "./folders.js";
import { cpuMsDuring, memoryOf, untilAtRest } from "./usage.js";

const EDITS = 7;
const IDLE_RUNS = 5;

export interface Tool {
  readonly name: string;
  /** Each of these sets the tool up for two folders, which is not timed. */
  readonly live?: (folders: Folders) => Promise<LiveSync>;
  readonly once?: (folders: Folders) => Promise<OnceSync>;
}

export interface LiveSync {
  readonly relay?: ServerProcess;
  start(): Promise<[sender: ServerProcess, receiver: ServerProcess]>;
}

export interface OnceSync {
  readonly relay?: ServerProcess;
  /** Brings the source's changes to the target. */
  sync(): Promise<void>;
  /** Runs one command, which finds nothing to do. */
  check(): Promise<void>;
}

export type Measure =
  | `${"first" | "rename"}${"Live" | "Once"}`
  | `${"sender" | "receiver" | "relay"}${"Settled" | "Peak"}`
  | "edit"
  | "nothingToDo"
  | "idleCpu";

export type Recorder = (measure: Measure, value: number) => void;

export async function measureLive(
  tool: LiveSync,
  folders: Folders,
  idleMs: number,
  record: Recorder,
): Promise<void> {
  let start = performance.now();
  const [sender, receiver] = await tool.start();
  const all = [sender, receiver, ...(tool.relay ? [tool.relay] : [])];
  const checkAlive = (): void => {
    const ended = all.find(({ child }) => child.exitCode !== null || child.signalCode !== null);
    if (ended) throw new Error(`A process ended by itself:\n${ended.stdout}${ended.stderr}`);
  };
  const finish = async (measure: Measure, arrival: Promise<number>): Promise<void> => {
    record(measure, (await arrival) - start);
    await untilAtRest(all);
  };

  await finish("firstLive", folders.treeArrival(checkAlive));
  await folders.compare();

  for (let edit = 0; edit < EDITS; edit++) {
    start = performance.now();
    folders.edit();
    await finish("edit", folders.editArrival(checkAlive));
  }
  await folders.compare();

  start = performance.now();
  folders.renameTop();
  await finish("renameLive", folders.treeArrival(checkAlive));
  await folders.compare();

  record("idleCpu", (await cpuMsDuring(idleMs, [sender, receiver])) / idleMs / 2);
  checkAlive();
  for (const [at, role] of (["sender", "receiver", "relay"] as const).entries()) {
    if (at >= all.length) break;
    record(`${role}Settled`, memoryOf(all[at], "VmRSS"));
    record(`${role}Peak`, memoryOf(all[at], "VmHWM"));
  }
  for (const each of all) await each.stop();
}

export async function measureOnce(
  tool: OnceSync,
  folders: Folders,
  record: Recorder,
): Promise<void> {
  const time = async (measure: Measure, work: () => Promise<void>): Promise<void> => {
    const start = performance.now();
    await work();
    record(measure, performance.now() - start);
  };

  await time("firstOnce", () => tool.sync());
  await folders.compare();

  for (let run = 0; run < IDLE_RUNS; run++) await time("nothingToDo", () => tool.check());
  await folders.compare();

  folders.renameTop();
  await time("renameOnce", () => tool.sync());
  await folders.compare();
  await tool.relay?.stop();
}

/** Waits for a command to end, and throws unless it succeeded. */
export async function succeeded(command: ServerProcess): Promise<ServerProcess> {
  if ((await command.exited) === 0) return command;
  throw new Error(`${command.child.spawnfile} failed:\n${command.stdout}${command.stderr}`);
}
