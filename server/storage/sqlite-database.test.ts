import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../testing/test-relay.js";
import { openDatabase } from "./sqlite-schema.js";

function open(folder = temporaryFolder()) {
  const db = openDatabase(join(folder, "regraft.db"));
  onTestFinished(() => db.close());
  return db;
}

test("commits are flushed, deletions overwrite, and another writer is waited for", () => {
  const db = open();
  const names = ["journal_mode", "synchronous", "secure_delete", "foreign_keys", "busy_timeout"];
  const values = names.flatMap((name) => Object.values(db.get(`PRAGMA ${name}`)));
  expect(values).toEqual(["wal", 2, 1, 1, 5000]);
});

test("blobs, text and whole numbers come back as they went in", () => {
  const db = open();
  db.exec("CREATE TABLE t (bytes BLOB NOT NULL, text TEXT, number INTEGER) STRICT");
  const rows = [
    { bytes: new Uint8Array(new ArrayBuffer(0)), text: "", number: 0 },
    { bytes: new TextEncoder().encode(""), text: "報告 🌳", number: -(2 ** 31) },
    { bytes: Uint8Array.of(9, 0, 255, 9).subarray(1, 3), text: "'\"", number: 2 ** 53 - 1 },
  ];
  for (const row of rows) db.run("INSERT INTO t VALUES (?, ?, ?)", ...Object.values(row));
  expect(db.all("SELECT * FROM t")).toEqual(rows);
  expect(() => db.get("SELECT 1 FROM t WHERE text = ?", "報告 🌳\0more")).toThrow(/NUL/);
});

test("a commit that fails throws and leaves nothing, and the next one works", () => {
  const db = open();
  const orphan = () => {
    db.exec("PRAGMA defer_foreign_keys = ON");
    db.run("INSERT INTO files VALUES ('nowhere', 'hash', 1)");
  };
  expect(() => db.transaction("IMMEDIATE", orphan)).toThrow(/FOREIGN KEY/);
  expect(db.transaction("IMMEDIATE", () => db.all("SELECT * FROM files"))).toEqual([]);
});

test("a closed connection holds up nobody, and refuses more work", () => {
  const folder = temporaryFolder();
  const db = open(folder);
  for (const id of ["a", "b"]) db.run("INSERT INTO small_files VALUES (?, '', x'00')", id);
  db.get("SELECT * FROM small_files");
  db.close();
  expect(() => db.get("SELECT * FROM small_files")).toThrow(/not open/);
  expect(open(folder).get("PRAGMA wal_checkpoint(TRUNCATE)")).toMatchObject({ busy: 0, log: 0 });
});
