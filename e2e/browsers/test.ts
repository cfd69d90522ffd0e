import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { test as base, expect } from "../support/test.js";
import { launchChromium } from "./drivers/chromium.js";
import { launchFirefox } from "./drivers/firefox.js";
import { launchWebKit } from "./drivers/webkit.js";
import { User } from "./user.js";

export { expect };

const LAUNCHERS = { chromium: launchChromium, firefox: launchFirefox, webkit: launchWebKit };

export const test = base.extend({
  /** Brings in someone who uses the project's browser, or the one that is named. */
  newUser: async ({ browser, relay }, use, { project }) => {
    const cleanUps = [];
    await use(async (link = "/", browserName = project.name) => {
      const network = await FaultyNetwork.to(relay.url);
      cleanUps.push(() => network.close());
      const driver = await LAUNCHERS[browserName](browser);
      cleanUps.push(() => driver.close());
      const user = new User(driver, network);
      await user.visit(link);
      await user.saved();
      return user;
    });
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  },

  /** The owner of a new workspace. */
  ann: async ({ newUser }, use) => use(await newUser()),

  /** Someone whom `ann` has sent the edit link. */
  bob: async ({ newUser, ann }, use) => use(await newUser(await ann.editLink())),
});
