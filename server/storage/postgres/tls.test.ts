import { execFileSync } from "node:child_process";
import { chownSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { sharedPostgres } from "../../testing/shared-postgres.js";
import { PostgresStore } from "./postgres.js";
import { plainTextWarning } from "./tls.js";

const postgres = sharedPostgres();

/** Gives the server a self-signed certificate for 127.0.0.1, and returns its path. */
async function turnTlsOn(server) {
  const [{ data_directory: folder }] = await server.query("SHOW data_directory");
  const make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost";
  const files =
    "-addext subjectAltName=IP:127.0.0.1,DNS:localhost -keyout server.key -out server.crt";
  execFileSync("openssl", `${make} ${files}`.split(" "), { cwd: folder, stdio: "ignore" });
  if (server.user.uid) chownSync(join(folder, "server.key"), server.user.uid, server.user.gid);
  await server.query("ALTER SYSTEM SET ssl = on");
  await server.query("SELECT pg_reload_conf()");
  await expect.poll(() => server.query("SHOW ssl")).toEqual([{ ssl: "on" }]);
  return join(folder, "server.crt");
}

test("every sslmode verifies, and each error gives a remedy that works", async () => {
  const url = await postgres().createDatabase();
  const open = async (query) => (await PostgresStore.open(`${url}?${query}`)).close();
  const warnings = vi.spyOn(process, "emitWarning");
  await expect(open("sslmode=prefer")).rejects.toThrow(/sslmode=disable/);
  await open("sslmode=disable");

  const certificate = await turnTlsOn(postgres());
  for (const mode of ["prefer", "require", "verify-ca", "verify-full"]) {
    await expect(open(`sslmode=${mode}`)).rejects.toThrow(
      /self.signed.*sslrootcert=FILE.*no-verify/,
    );
  }
  await open(`sslmode=require&sslrootcert=${certificate}`);
  await open("sslmode=no-verify");
  expect(warnings).not.toHaveBeenCalled();
});

test("plain text gets a warning only if it leaves the machine", () => {
  expect(plainTextWarning("postgres://u:hunter2@db.example/x")).toMatch(
    /^The .* db.example is not encrypted/,
  );
  for (const rest of [
    "db.example/x?sslmode=require",
    "localhost/x",
    "[::1]/x",
    "/x?host=/run/postgresql",
  ]) {
    expect(plainTextWarning(`postgres://u@${rest}`)).toBeUndefined();
  }
});
