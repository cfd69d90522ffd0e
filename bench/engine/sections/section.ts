/** A generated part of `docs/performance.md`. */
export interface Section {
  readonly name: string;
  /** The names by which its workloads can be picked. */
  readonly workloads: readonly string[];
  /** Runs the given workloads, of which there is at least one. */
  measure(picked: readonly string[]): Promise<Report>;
}

export interface Report {
  readonly markdown: string;
  /** SVG, by file name. */
  readonly plots: Record<string, string>;
}

/** Tells whoever is waiting of one result. */
export function progress(workload: string, subject: string, result: string): void {
  console.error(`${workload.padEnd(20)} ${subject.padEnd(32)} ${result}`);
}
