/** Hocuspocus with its SQLite extension. All but `flushDelay` is at its default. */
import { SQLite } from "@hocuspocus/extension-sqlite";
import { Server } from "@hocuspocus/server";

const [database, flushDelay] = process.argv.slice(2);
const server = new Server({
  address: "127.0.0.1",
  port: 0,
  quiet: true,
  flushDelay: Number(flushDelay),
  extensions: [new SQLite({ database })],
});
await server.listen();
console.log(server.httpURL);
