import { networkInterfaces } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, Option } from "commander";
import { formatSize } from "../src/protocol/sizes.js";
import { DEFAULT_LIMITS, type Limits } from "../server/limits.js";
import { Relay } from "../server/relay.js";
import { parseCount, parseOrigin, parsePort, parseSize } from "./arguments.js";
import { openLog } from "./log.js";
import { describeStore, openStore, type StoreOptions, withStoreOptions } from "./store-options.js";

const APP_ROOT = fileURLToPath(new URL("../app", import.meta.url));

interface ServeOptions extends StoreOptions, Limits {
  readonly port: number;
  readonly host: string;
  readonly publicUrl?: string;
  readonly allowOrigin?: string[];
  readonly createToken?: string;
  readonly logLevel: string;
}

const LIMITS: [keyof Limits, "size" | "count", string][] = [
  ["maxMessage", "size", "the largest single edit"],
  ["maxFile", "size", "the largest file"],
  ["maxStorage", "size", "the files in one workspace"],
  ["maxHistory", "size", "the history of one workspace"],
  ["maxRate", "count", "messages a second on a socket, and requests a second to a workspace"],
  ["maxCreations", "count", "new workspaces an hour from one address"],
  ["maxConnections", "count", "open sockets"],
  ["maxWorkspaceConnections", "count", "open sockets to one workspace"],
];

export function serveCommand(): Command {
  const command = new Command("serve")
    .description("serve the app, the relay and file contents on one port")
    .option("--port <number>", "the port; 0 takes a free one", parsePort, 8080)
    .option("--host <address>", "the address; 0.0.0.0 opens it to the network", "127.0.0.1")
    .option("--public-url <url>", "where people reach it, if through a proxy", parseOrigin)
    .option(
      "--allow-origin <origin>",
      "let the pages of another app use the relay; repeat it for more, or give * for all",
      (text, earlier?: string[]) => [...(earlier ?? []), text === "*" ? text : parseOrigin(text)],
    );
  withStoreOptions(command)
    .addOption(
      new Option("--create-token <token>", "require this for making workspaces").env(
        "REGRAFT_CREATE_TOKEN",
      ),
    )
    .addOption(
      new Option("--log-level <level>", "what to log on stderr: JSON lines, or text at a terminal")
        .choices(["info", "warn", "error", "silent"])
        .default("info"),
    )
    .optionsGroup("Limits:");
  for (const [name, kind, description] of LIMITS) {
    const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const value = DEFAULT_LIMITS[name];
    command.addOption(
      new Option(`--${flag} <${kind}>`, description)
        .argParser(kind === "size" ? parseSize : parseCount)
        .default(value, kind === "size" ? formatSize(value) : undefined),
    );
  }
  return command.action(serve);
}

async function serve(options: ServeOptions): Promise<void> {
  const { host, publicUrl, createToken } = options;
  const log = openLog(options.logLevel);
  const limits = Object.fromEntries(LIMITS.map(([name]) => [name, options[name]]));
  const store = await openStore(options, { forRelay: true, warn: (text) => log.warn(text) });
  const isEverywhere = host === "0.0.0.0" || host === "::";
  const addresses = isEverywhere ? lanAddresses() : [];
  const http = { publicUrl, createToken, lanAddress: addresses.at(0), appRoot: APP_ROOT };
  const relay = new Relay({ store, limits, log, allowedOrigins: options.allowOrigin, ...http });
  relay.services.metrics.includeProcess();

  const port = await relay.listen(options.port, host).catch(async (error: unknown) => {
    await relay.close();
    throw error;
  });
  let stopping: Promise<void> | undefined;
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => {
      stopping ??= relay.close().then(() => log.info({ signal }, "stopped"));
    });
  }

  if (!process.stderr.isTTY) log.info({ host, port, store: describeStore(options) }, "started");
  const name = isEverywhere ? "127.0.0.1" : host.includes(":") ? `[${host}]` : host;
  console.log(`Regraft is at http://${name}:${port}`);
  if (publicUrl) console.log(`Its links point to ${publicUrl}`);
  else for (const address of addresses) console.log(`On your network: http://${address}:${port}`);
  if (process.stdout.isTTY || process.stderr.isTTY) {
    const store = describeStore({ ...options, data: resolve(options.data) });
    console.log(`Its data is in ${store}\nPress Ctrl+C to stop it.`);
  }
}

function lanAddresses(): string[] {
  return Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ internal, family }) => !internal && family === "IPv4")
    .map(({ address }) => address);
}
