/** Unpacks the system's packages into a folder. That needs no password, and installs nothing. */
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { basename, dirname, join } from "node:path";
import { fillFolder, onPath } from "./places.js";

export const HAS_APT = onPath("apt-get").length > 0 && onPath("dpkg-deb").length > 0;

/**
 * Unpacks `packages`, and whatever they need that the system lacks, into `target`. `programs` is
 * given the unpacked tree and names files in it, each of which gets a script in `target/bin`.
 */
export function unpackPackages(
  target: string,
  packages: readonly string[],
  programs: (root: string) => string[],
): void {
  fillFolder(target, (root) => {
    const state = join(root, "apt");
    download(state, packages);
    const archives = join(state, "archives");
    const tree = join(root, "tree");
    for (const name of readdirSync(archives).filter((name) => name.endsWith(".deb"))) {
      execFileSync("dpkg-deb", ["--extract", join(archives, name), tree]);
    }
    rmSync(state, { recursive: true });

    const fonts = `<dir>/usr/share/fonts</dir><dir prefix="relative">tree/usr/share/fonts</dir>`;
    const cache = `<cachedir prefix="xdg">fontconfig</cachedir>`;
    const rules = `<include ignore_missing="yes">/etc/fonts/conf.d</include>`;
    writeFileSync(join(root, "fonts.conf"), `<fontconfig>${fonts}${cache}${rules}</fontconfig>\n`);
    mkdirSync(join(root, "bin"));
    for (const program of programs(tree)) {
      writeFileSync(join(root, "bin", basename(program)), launcher(program), { mode: 0o755 });
    }
  });
}

/** With lists and a cache of its own, apt needs no rights. It still checks the signatures. */
function download(state: string, packages: readonly string[]): void {
  for (const name of ["lists", "archives"]) {
    mkdirSync(join(state, name, "partial"), { recursive: true });
  }
  // Without the hooks that a system's configuration adds, which clean the system's own cache.
  const settings = [
    `Dir::State::Lists "${state}/lists";`,
    `Dir::Cache "${state}";`,
    `Dir::Cache::Archives "${state}/archives";`,
    `APT::Sandbox::User "${userInfo().username}";`,
    "Debug::NoLocking true;",
    "#clear APT::Update::Post-Invoke;",
    "#clear APT::Update::Post-Invoke-Success;",
  ];
  const file = join(state, "apt.conf");
  writeFileSync(file, settings.join("\n") + "\n");
  const apt = (...args: string[]): void => {
    execFileSync("apt-get", ["-qq", "-c", file, ...args], { stdio: ["ignore", 2, 2] });
  };
  apt("update");
  apt("install", "--download-only", "--reinstall", "--no-install-recommends", ...packages);
}

/** A script that runs `program` with the libraries and fonts that were unpacked beside it. */
function launcher(program: string): string {
  return `#!/bin/sh
root="\${0%/*}/.."
libraries="$root/tree/${dirname(program)}"
for folder in "$root"/tree/lib/*-linux-* "$root"/tree/usr/lib/*-linux-* "$root"/tree/usr/lib/*-linux-*/pulseaudio; do
  libraries="$libraries:$folder"
done
export LD_LIBRARY_PATH="$libraries" FONTCONFIG_FILE="$root/fonts.conf"
exec "$root/tree/${program}" "$@"
`;
}
