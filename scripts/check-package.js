// Gets Regraft as its users do, into empty folders, and uses it there.
//
//   node scripts/check-package.js [tarball] [git] [clone] [example]
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const PROGRAM = `
import { Doc, ROOT } from "regraft/crdt";
import { connect } from "regraft/client";

export async function copyOf(link: string): Promise<unknown> {
  const session = await connect(link);
  const batch: Uint8Array = session.doc.save();
  session.close();
  return Doc.load(batch).value(ROOT, "children");
}

// @ts-expect-error It would pass if the types were missing.
export const wrong = () => new Doc({ actor: 1 });
`;

const scratch = mkdtempSync(join(tmpdir(), "regraft-package-"));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));

const env = {
  ...process.env,
  DATABASE_URL: "",
  // Nothing may need a compiler.
  CC: "false",
  CXX: "false",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_loglevel: "error",
  npm_config_prefer_offline: "true",
};

function run(cwd, program, ...args) {
  try {
    const stdio = ["ignore", "pipe", "inherit"];
    return execFileSync(program, args, { cwd, env, stdio, encoding: "utf8" }).trim();
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());

let tarballName;
function getTarball() {
  tarballName ??= run(".", "npm", "pack", "--pack-destination", scratch).split("\n").at(-1);
  return join(scratch, tarballName);
}

/** A repository of the working tree as it is, committed or not. */
function makeRepository() {
  const repository = mkdtempSync(join(scratch, "repository-"));
  run(".", "git", "init", "--quiet", "--bare", repository);
  const git = (...args) => run(".", "git", `--git-dir=${repository}`, "--work-tree=.", ...args);
  git("add", "--all");
  git("-c", "user.name=CI", "-c", "user.email=ci@example.org", "commit", "--quiet", "-m", "Check");
  return repository;
}

/** The page is built, so what only it uses must not be installed. */
function checkDependencies(installed) {
  const code = ["dist/cli", "dist/server", "dist/src"]
    .flatMap((folder) =>
      filesUnder(join(installed, folder)).map((path) => join(installed, folder, path)),
    )
    .map((path) => readFileSync(path, "utf8"))
    .join("\n");
  for (const name of Object.keys(readJson(join(installed, "package.json")).dependencies)) {
    const isImported = new RegExp(`(from |import\\()"${name}["/]`).test(code);
    assert.ok(isImported, `Nothing imports ${name}.`);
  }
}

async function checkApp(app, url) {
  // A build's hashes depend on the folder in which it was made.
  const partsOf = (folder) =>
    filesUnder(folder)
      .map((path) => path.replace(/-[\w-]{8}\./, "."))
      .sort();
  assert.deepEqual(partsOf(app), partsOf("dist/app"));
  assert.match(await (await fetch(url)).text(), /<script type="module"/);
  for (const path of filesUnder(app)) {
    const served = Buffer.from(await (await fetch(`${url}/${path}`)).arrayBuffer());
    assert.ok(served.equals(readFileSync(join(app, path))), `${path} is not served as built.`);
  }
}

/** Each command here loads other dependencies. */
async function checkUse(folder, url) {
  const regraft = (...args) =>
    run(folder, "npx", "regraft", ...args)
      .split("\n")
      .at(-1);
  writeFileSync(join(folder, "plan.md"), "- [x] Ship");
  const link = regraft("import", "plan.md", url, "--as", "list");
  regraft("import", "package.json", link, "--as", "json");
  regraft("export", link, "all.regraft");

  writeFileSync(join(folder, "program.mts"), PROGRAM);
  const tsc = resolve("node_modules/typescript/bin/tsc");
  run(folder, process.execPath, tsc, "--strict", "--module", "nodenext", "program.mts");
  const { copyOf } = await import(pathToFileURL(join(folder, "program.mjs")));
  assert.deepEqual(
    (await copyOf(link)).map(({ name }) => name),
    ["plan", "package"],
  );
}

/** Runs a command that serves, for as long as `use` takes. */
async function whileServing(folder, [program, ...args], use) {
  args.push("--port", "0", "--log-level", "error");
  // In a process group of its own, because npm does not pass signals on.
  const options = { cwd: folder, env, detached: true, stdio: ["ignore", "pipe", "inherit"] };
  const relay = spawn(program, args, options);
  const closed = once(relay, "close");
  const [greeting] = await Promise.race([once(relay.stdout, "data"), closed]);
  assert.equal(relay.exitCode, null, "The relay did not start.");
  try {
    const [url] = /http:\S+/.exec(greeting) ?? assert.fail(`It began with: ${greeting}`);
    await use(url);
  } finally {
    process.kill(-relay.pid);
    await closed;
  }
}

async function checkInstall(folder, ...args) {
  writeFileSync(join(folder, "package.json"), "{}");
  run(folder, "npm", "install", ...args);
  checkDependencies(join(folder, "node_modules/regraft"));
  assert.ok(!existsSync(join(folder, "node_modules/react")), "React is optional.");
  await whileServing(folder, ["npx", "regraft", "serve"], async (url) => {
    await checkApp(join(folder, "node_modules/regraft/dist/app"), url);
    await checkUse(folder, url);
  });
}

async function checkStart(folder) {
  run(".", "git", "clone", "--quiet", makeRepository(), folder);
  await whileServing(folder, ["npm", "start", "--silent", "--"], async (url) => {
    await checkApp(join(folder, "dist/app"), url);
    assert.match(run(folder, "npx", "regraft", "import", "docs", url), /^Imported \d+ files/);
  });
  for (const unused of ["node_modules/vitest", "node_modules/eslint", "bench/node_modules"]) {
    assert.ok(!existsSync(join(folder, unused)), `A start installed ${unused}.`);
  }
}

/** Builds the kanban board as its README says, and uses it in Chromium and Firefox. */
function checkExample(folder) {
  const isSource = (path) => !/^(node_modules|dist|package-lock\.json)$/.test(basename(path));
  cpSync("examples/kanban", folder, { recursive: true, filter: isSource });
  cpSync(getTarball(), join(folder, basename(getTarball())));
  run(folder, "npm", "install", "--ignore-scripts");
  run(folder, "npm", "run", "build");
  run(".", "npm", "run", "--silent", "setup", "--", "tools");
  const options = { env: { ...env, KANBAN: folder }, stdio: "inherit" };
  execFileSync("npx", ["playwright", "test", "-c", "e2e/kanban"], options);
}

const npmVersion = run(".", "npm", "--version");
const allowGit = parseInt(npmVersion) >= 12 ? ["--allow-git=root"] : [];

const WAYS = {
  tarball: (folder) => checkInstall(folder, "--ignore-scripts", getTarball()),
  git: (folder) => checkInstall(folder, ...allowGit, `git+${pathToFileURL(makeRepository())}`),
  clone: checkStart,
  example: checkExample,
};

const asked = process.argv.slice(2);
// The others are compared with the build that packing makes.
if (asked.length > 0 && !/^(tarball|example)$/.test(asked[0]))
  run(".", "npm", "run", "--silent", "build");
for (const way of asked.length > 0 ? asked : Object.keys(WAYS)) {
  assert.ok(Object.hasOwn(WAYS, way), `Choose from ${Object.keys(WAYS).join(", ")}.`);
  const folder = join(scratch, way);
  mkdirSync(folder);
  await WAYS[way](folder);
  console.log(`Regraft works by ${way}, on Node ${process.versions.node} with npm ${npmVersion}.`);
}
