import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { connect } from "../../src/client/index.js";
import { Partner } from "./partner.js";
import { Person } from "./person.js";
import { RelayProcess } from "./relay.js";

export { expect };

export const test = base.extend({
  // Playwright reads a fixture's needs from this pattern.
  // eslint-disable-next-line no-empty-pattern
  relay: async ({}, use) => {
    const relay = new RelayProcess();
    await relay.start();
    await use(relay);
    await relay.dispose();
  },

  /** Brings in someone with a browser and a network of their own. An error in their page fails the test. */
  arrive: async ({ browser, relay, viewport }, use) => {
    const [cleanUps, faults] = [[], []];
    await use(async (link = "/", { host, prepare, ...options } = {}) => {
      const network = await FaultyNetwork.to(relay.url);
      const context = await browser.newContext({ viewport, ...options });
      cleanUps.push(async () => {
        await context.close();
        await network.close();
      });
      context.on("weberror", (fault) => faults.push(fault.error().stack));
      context.on(
        "console",
        (line) => /Content.Security/.test(line.text()) && faults.push(line.text()),
      );
      if (prepare) await context.addInitScript(prepare);
      const person = new Person(await context.newPage(), network, host);
      await person.visit(link);
      return person;
    });
    for (const cleanUp of cleanUps) await cleanUp();
    expect(faults).toEqual([]);
  },

  /** The owner of a new workspace. */
  first: async ({ arrive }, use) => {
    const person = await arrive();
    await person.saved();
    await use(person);
  },

  /** Someone whom `first` has sent the edit link. */
  second: async ({ arrive, first }, use) => {
    const person = await arrive(await first.link());
    await person.saved();
    await use(person);
  },

  /** A program that is connected to the workspace of `first`. */
  program: async ({ first, relay }, use) => {
    const session = await connect((await first.link()).replace(first.network.url, relay.url));
    await use(session);
    session.close();
  },

  partner: async ({ program }, use) => use(await Partner.through(program)),

  /** Writes files, or for a path that ends in a slash a folder, and returns the folder they are in. */
  // eslint-disable-next-line no-empty-pattern
  disk: async ({}, use) => {
    const root = mkdtempSync(join(tmpdir(), "regraft-disk-"));
    await use((files) => {
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(root, `${path}_`)), { recursive: true });
        if (!path.endsWith("/")) writeFileSync(join(root, path), content);
      }
      return root;
    });
    rmSync(root, { recursive: true, force: true });
  },
});
