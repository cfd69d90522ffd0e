import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PostgresServer } from "../../server/testing/postgres-server.js";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { ServerProcess } from "../../server/testing/server-process.js";
import * as today from "../../src/client/index.js";
import { RelayProcess } from "../support/relay.js";
import { expect, test as base } from "../support/test.js";

export { expect };

const inRelease = (path) => join(process.env.REGRAFT_RELEASE, path);
export const importOld = (path) => import(pathToFileURL(inRelease(path)).href);

const cliOf = (age) => (age === "old" ? inRelease("dist/server/cli.js") : "dist/server/cli.js");

/** Runs the "old" or the "new" command line to its end. */
export async function regraft(age, ...args) {
  const command = ServerProcess.run(pathToFileURL(cliOf(age)), args);
  return { status: await command.exited, stderr: command.stderr };
}

export const test = base.extend({
  postgres: [
    // Playwright reads a fixture's needs from this pattern.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const postgres = await PostgresServer.start();
      await use(postgres);
      await postgres.close();
    },
    { scope: "worker" },
  ],

  /** Starts the "old" or the "new" relay on the test's one database, in place of `relay` if given. */
  serve: async ({ postgres }, use) => {
    const database = await postgres.createDatabase();
    const relays = new Set();
    await use(async (age, relay = new RelayProcess()) => {
      relays.add(relay);
      await relay.restart(["--database", database], cliOf(age));
      return relay;
    });
    for (const relay of relays) await relay.dispose();
  },

  /** Connects the "old" or the "new" library, behind a network of its own. */
  // eslint-disable-next-line no-empty-pattern
  join: async ({}, use) => {
    const joined = [];
    await use(async (age, link) => {
      const client = age === "old" ? await importOld("dist/src/sync/client.js") : today;
      const network = await FaultyNetwork.to(link);
      const member = { network };
      joined.push(member);
      member.session = await client.connect(network.route(link), { backoffScale: 0.1 });
      return Object.assign(member, { doc: member.session.doc });
    });
    for (const { session, network } of joined) {
      session?.close();
      await network.close();
    }
  },
});

export const put = ({ doc }, key, value) => doc.change((tx) => tx.put("root", key, value));
export const type = ({ doc }, key, text) =>
  doc.change((tx) => tx.splice("root", key, doc.value("root", key).length, 0, text));
export const shows = ({ doc }, json) => expect.poll(() => doc.toJSON()).toMatchObject(json);
