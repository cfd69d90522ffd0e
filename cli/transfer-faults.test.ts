/** The built `regraft import` and `regraft export`, with damaged files, bad proxies and signals. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import { join } from "node:path";
import { BlobReader, ZipReader } from "@zip.js/zip.js/lib/zip-core-native.js";
import { expect, onTestFinished, test, vi } from "vitest";
import { sha256 } from "../server/sha256.js";
import { sqliteBackEnd } from "../server/testing/back-ends.js";
import { CLI, regraft } from "../server/testing/command-line.js";
import { ServerProcess } from "../server/testing/server-process.js";
import { temporaryFolder, TestRelay } from "../server/testing/test-relay.js";
import { noise } from "../server/testing/test-workspace.js";
import { parseLink } from "../src/protocol/link.js";

function folderOf(files) {
  const folder = temporaryFolder();
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
  return folder;
}

async function listening(server, scheme) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

async function namesInZip(path) {
  const zip = new ZipReader(new BlobReader(new Blob([readFileSync(path)])));
  return (await zip.getEntries()).map(({ filename }) => filename).sort();
}

const linkIn = ({ stdout }) => stdout.trimEnd().split("\n").at(-1);

test("an export names each damaged file and writes the rest, and an import heals them", async () => {
  const relay = await TestRelay.start();
  const files = { good: "good", small: "small", short: noise(400_000), large: noise(9 << 20) };
  const [source, out] = [folderOf(files), temporaryFolder()];
  const link = linkIn(await regraft("import", source, relay.url));
  const harms = { small: "gone", short: "short", large: "altered" };
  const targets = [["folder"], ["all.zip", "--zip"], ["all.regraft"]];

  for (const [target, ...flags] of targets) {
    for (const [name, harm] of Object.entries(harms)) {
      await sqliteBackEnd(relay.folder).damage(
        parseLink(link).workspace,
        sha256(files[name]),
        harm,
      );
    }
    const { code, stderr } = await regraft("export", link, join(out, target), ...flags);
    const named = Array.from(stderr.matchAll(/“(\w+)”: its contents are damaged/g), (m) => m[1]);
    expect([code, named.sort()], target).toEqual([1, ["large", "short", "small"]]);
    expect((await regraft("import", source, link)).stdout).toMatch(/Skipped 4 files/);
  }
  expect(readdirSync(join(out, "folder"))).toEqual(["good"]);
  expect(await namesInZip(join(out, "all.zip"))).toEqual(["good"]);
  expect(await namesInZip(join(out, "all.regraft"))).toContain(`files/${sha256("good")}`);

  const healed = await regraft("export", link, join(out, "healed.zip"));
  expect(healed).toMatchObject({ code: 0, stderr: expect.stringMatching(/is a folder.*--zip/) });
  expect(sha256(readFileSync(join(out, "healed.zip", "large")))).toBe(sha256(files.large));
});

test("a proxy that does not pass WebSockets is named, and no workspace is left", async () => {
  const relay = await TestRelay.start();
  const proxy = createServer((incoming, outgoing) => {
    const { method, headers } = incoming;
    for (const name of ["upgrade", "connection"]) Reflect.deleteProperty(headers, name);
    const forward = (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    incoming.pipe(request(relay.url + incoming.url, { method, headers }, forward));
  });
  const result = await regraft("import", folderOf({ a: "a" }), await listening(proxy, "http"));
  expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/WebSocket.*Upgrade/) });
  expect(await relay.store.listWorkspaces()).toEqual([]);
});

test("a certificate that is not trusted is named, and so is https to a relay without it", async () => {
  const folder = folderOf({});
  const [key, cert] = ["key", "cert"].map((name) => join(folder, name));
  const flags = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test";
  execFileSync("openssl", [...flags.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const server = createHttpsServer({ key: readFileSync(key), cert: readFileSync(cert) });
  const url = await listening(server, "https");
  const plain = (await TestRelay.start()).url.replace("http", "https");
  const link = `${url}/w/${"0".repeat(20)}#${"k".repeat(30)}`;
  const results = await Promise.all([
    regraft("import", folder, url),
    regraft("export", link, join(folder, "out")),
    regraft("import", folder, plain),
  ]);
  const untrusted = expect.stringMatching(/not trusted \(self.signed.*NODE_EXTRA_CA_CERTS/);
  const notHttps = expect.stringMatching(/does not speak https/);
  expect(results.map(({ stderr }) => stderr)).toEqual([untrusted, untrusted, notHttps]);
});

test("a signal leaves no temporary file, no half-written export and no new workspace", async () => {
  const relay = await TestRelay.start();
  const [scratch, out] = [temporaryFolder(), temporaryFolder()];
  const link = linkIn(await regraft("import", folderOf({ large: noise(9 << 20) }), relay.url));
  const archive = join(temporaryFolder(), "all.regraft");
  await regraft("export", link, archive);
  const terminated = async (isUnderWay, ...args) => {
    const command = ServerProcess.run(CLI, args, { env: { TMPDIR: scratch } });
    await expect.poll(isUnderWay).toBe(true);
    return command.stop("SIGTERM");
  };
  let release;
  const testEnd = new Promise((resolve) => (release = resolve));

  const putFile = vi.spyOn(relay.store, "putFile").mockImplementation(() => testEnd);
  expect(await terminated(() => putFile.mock.calls.length > 0, "import", archive, relay.url)).toBe(
    143,
  );
  expect([readdirSync(scratch), (await relay.store.listWorkspaces()).length]).toEqual([[], 1]);

  vi.spyOn(relay.store, "readFile").mockImplementation(async function* () {
    for (let n = 0; n < 3; n++) yield noise(1 << 20);
    await testEnd;
  });
  expect(await terminated(() => readdirSync(out).length > 0, "export", link, out)).toBe(143);
  expect(readdirSync(out)).toEqual([]);
  release();
});
