/**
 * `npm run bench [-- FILTER…]`. A filter is a section's name, or the start of a workload's. The paths
 * of recordings of typing may follow the filter `typing`.
 */
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { describeSetting } from "../report/machine.js";
import { writeSection } from "../report/markdown.js";
import { comparison } from "./sections/comparison.js";
import { growth } from "./sections/growth.js";
import { paper } from "./sections/paper.js";
import type { Section } from "./sections/section.js";
import { typing } from "./sections/typing.js";

const PAGE = "docs/performance.md";
const isRecording = (argument: string): boolean => /\.json(\.gz)?$/.test(argument);
const recordings = process.argv.slice(2).filter(isRecording);
const SECTIONS = [comparison, typing(recordings), paper, growth];

function pick({ name, workloads }: Section, filters: readonly string[]): readonly string[] {
  if (filters.length === 0 || filters.includes(name)) return workloads;
  return workloads.filter((workload) =>
    filters.some((filter) => workload === filter || workload.startsWith(`${filter}-`)),
  );
}

for (const path of recordings.filter((each) => !existsSync(each))) {
  console.error(`There is no recording at ${path}.`);
  process.exit(1);
}
const filters = process.argv.slice(2).filter((argument) => !isRecording(argument));
if (filters.length === 0 && recordings.length > 0) filters.push("typing");
for (const filter of filters) {
  if (SECTIONS.some((section) => pick(section, [filter]).length > 0)) continue;
  console.error(`Nothing is called ${filter}. The sections and their workloads are:`);
  for (const { name, workloads } of SECTIONS) console.error(`  ${name}: ${workloads.join(" ")}`);
  process.exit(1);
}

for (const section of SECTIONS) {
  const picked = pick(section, filters);
  if (picked.length === 0) continue;
  const setting = await describeSetting();
  const { markdown, plots } = await section.measure(picked);
  console.log(`\n${markdown}\n`);
  // Ratios only mean something within one run, so a section is replaced whole or not at all.
  if (picked.length < section.workloads.length) continue;
  await writeSection(PAGE, section.name, `${markdown}\n\n${setting}`);
  for (const [file, svg] of Object.entries(plots)) await writeFile(`docs/plots/${file}`, svg);
}
