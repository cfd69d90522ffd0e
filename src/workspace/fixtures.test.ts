/** The files in fixtures/ were written by earlier versions, and are never written again. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ChangeLog, Doc, ROOT } from "../crdt/index.js";
import { loadHistory, readArchive } from "./formats/archive.js";
import { trashedItems } from "./trash.js";
import { Workspace } from "./workspace.js";

const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));
const frozen = JSON.parse(fixture("workspace.json"));

/** Not only what shows: also the hidden name, the trash and who wrote what. */
function expectWhole(doc) {
  expect([doc.toJSON(), doc.version(), doc.waiting]).toEqual([frozen.json, frozen.version, 0]);
  const workspace = new Workspace(doc);
  const hiddenNames = doc.conflicts(workspace.childAt(ROOT, 1), "name");
  expect(hiddenNames.map((id) => doc.toJSON(id))).toEqual(["List by a"]);
  expect(trashedItems(workspace).map((id) => workspace.nameOf(id))).toEqual(["Trashed"]);
  const first = { author: "A", authorId: "a", time: 1_700_000_000_000 };
  expect(new ChangeLog(doc).at(0).metadata).toEqual(first);
}

test.each(["document-1.bin", "batch-1.bin"])("%s opens whole", (name) => {
  expectWhole(Doc.load(fixture(name)));
});

test("archive-1.regraft opens whole", async () => {
  const archive = await readArchive(new Blob([fixture("archive-1.regraft")]));
  expectWhole(loadHistory(archive));
  const texts = await Promise.all(archive.files.map(async (file) => (await file.read()).text()));
  expect(texts.sort()).toEqual(frozen.files.toSorted());
});

test("a batch that is in part of a newer format changes nothing, alone or in an archive", () => {
  const history = Buffer.concat([fixture("batch-1.bin"), fixture("document-1.bin").with(2, 3)]);
  const doc = new Doc();
  expect(() => doc.apply(history)).toThrow(expect.objectContaining({ code: "newer-format" }));
  expect([doc.version(), doc.waiting]).toEqual([{}, 0]);
  expect(() => loadHistory({ history })).toThrow(/archive's history .*(newer|[Uu]pgrade)/);
});
