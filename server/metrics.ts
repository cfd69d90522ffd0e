import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";

/** What `/metrics` shows. No label names a workspace, since the page needs no key. */
export class Metrics {
  readonly registry = new Registry();
  private readonly registers = [this.registry];

  readonly connections = new Gauge({
    name: "regraft_connections",
    help: "Open sockets.",
    registers: this.registers,
  });
  readonly rooms = new Gauge({
    name: "regraft_open_workspaces",
    help: "Workspaces that have a socket on this relay.",
    registers: this.registers,
  });
  readonly changes = new Counter({
    name: "regraft_changes_committed_total",
    help: "Changes that this relay has committed.",
    registers: this.registers,
  });
  readonly commitSeconds = new Histogram({
    name: "regraft_commit_seconds",
    help: "The time that the store takes to commit a group of changes.",
    buckets: [0.001, 0.005, 0.02, 0.1, 0.5, 2],
    registers: this.registers,
  });
  readonly fileBytes = new Counter({
    name: "regraft_file_bytes_total",
    help: "File bytes that came in and went out.",
    labelNames: ["direction"],
    registers: this.registers,
  });
  readonly damagedFiles = new Counter({
    name: "regraft_damaged_files_total",
    help: "Stored files that this relay found to be damaged or gone.",
    registers: this.registers,
  });
  readonly refusals = new Counter({
    name: "regraft_refusals_total",
    help: "Requests, changes and connections that were refused.",
    labelNames: ["code"],
    registers: this.registers,
  });

  /** Adds memory, CPU and event-loop figures. They cannot be switched off again. */
  includeProcess(): void {
    collectDefaultMetrics({ register: this.registry });
  }
}
