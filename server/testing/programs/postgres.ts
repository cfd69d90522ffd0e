import { execFileSync, spawnSync, type SpawnOptions } from "node:child_process";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { HAS_APT, unpackPackages } from "./apt.js";
import { DOWNLOADS, findOrFetch, IS_ROOT, onPath } from "./places.js";

const NOBODY = 65534;
const FROM_APT = join(DOWNLOADS, "postgresql");
const FROM_CONDA = join(DOWNLOADS, "postgresql-conda");

/** PostgreSQL refuses to run as root, so root runs it as `nobody`. */
export const POSTGRES_USER: Pick<SpawnOptions, "uid" | "gid"> = IS_ROOT
  ? { uid: NOBODY, gid: NOBODY }
  : {};

/** The folder of `initdb` and `postgres`, which are fetched if there are none and that can be done. */
export function getPostgres(): string | undefined {
  const conda = onPath("micromamba", "mamba", "conda").at(0);
  return findOrFetch("PostgreSQL", findPostgres, [
    { name: "the system's package", isAvailable: HAS_APT, fetch: fetchFromApt },
    {
      name: "conda-forge's build",
      isAvailable: conda !== undefined,
      fetch: () => fetchFromConda(String(conda)),
    },
  ]);
}

export function findPostgres(): string | undefined {
  return [
    ...onPath("initdb").map((path) => dirname(realpathSync(path))),
    ...newestFirst("/usr/lib/postgresql", /^\d+$/),
    ...newestFirst("/usr", /^pgsql-\d+$/),
    ...newestFirst("/opt/homebrew/opt", /^postgresql@\d+$/),
    ...newestFirst("/Applications/Postgres.app/Contents/Versions", /^\d+$/),
    join(FROM_APT, "bin"),
    join(FROM_CONDA, "bin"),
  ].find(runs);
}

/** The `bin` folders of the versions that are installed side by side in `parent`. */
function newestFirst(parent: string, pattern: RegExp): string[] {
  return (existsSync(parent) ? readdirSync(parent) : [])
    .filter((name) => pattern.test(name))
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
    .map((name) => join(parent, name, "bin"));
}

/** A folder may hold only the client, or be closed to the user that the server runs as. */
function runs(folder: string): boolean {
  const options = { ...POSTGRES_USER, cwd: "/" };
  return spawnSync(join(folder, "postgres"), ["--version"], options).status === 0;
}

function fetchFromApt(): void {
  unpackPackages(FROM_APT, ["postgresql"], (tree) => {
    const bin = newestFirst(join(tree, "usr/lib/postgresql"), /^\d+$/).at(0);
    if (!bin) throw new Error("apt counts the server as installed, and so did not download it.");
    return ["initdb", "postgres"].map((name) => relative(tree, join(bin, name)));
  });
}

/** Straight into its place, since conda writes that path into the programs. */
function fetchFromConda(conda: string): void {
  const args = ["create", "--yes", "--quiet", "--prefix", FROM_CONDA];
  args.push("--override-channels", "--channel", "conda-forge", "postgresql");
  execFileSync(conda, args, { stdio: ["ignore", 2, 2] });
}
