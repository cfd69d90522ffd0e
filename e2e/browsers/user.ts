import { expect } from "@playwright/test";
import type { FaultyNetwork } from "../../server/testing/faulty-network.js";
import type { Driver, Point } from "./drivers/driver.js";
import { describe, holdChooser, still, type Target } from "./in-page.js";

export const button = (name: string) => ({ role: "button", name });
export const textbox = (name: string) => ({ role: "textbox", name });
export const tree = (name: string) => ({ role: "tree", name });
export const row = (name: string) => ({ role: "treeitem", name });
export const SYNC = { role: "status", name: "Sync" };

const partOf = (task: string, selector: string) =>
  `[aria-label=${JSON.stringify(task)}] ${selector}`;

const COMMAND_KEY = process.platform === "darwin" ? "Meta" : "Control";
/** How far down a row each kind of drop is. */
const PART = { above: 0.1, into: 0.5, below: 0.9 };

/** Someone with a browser and a network of their own, and what they do, in any browser. */
export class User {
  constructor(
    readonly driver: Driver,
    readonly network: FaultyNetwork,
  ) {}

  /** Opens a link, or a path, by way of this user's own network. */
  async visit(link = "/") {
    await this.driver.open(this.network.route(new URL(link, this.network.url).href));
  }

  /** What `target` finds now. */
  all(target: Target): Promise<ReturnType<typeof describe>> {
    return this.driver.evaluate(describe, target);
  }

  /** Waits until `target` finds exactly one element. */
  async find(target: Target) {
    let found;
    await expect
      .poll(async () => (found = await this.all(target)), JSON.stringify(target))
      .toHaveLength(1);
    return found[0];
  }

  /** For example `await user.expectText(SYNC).toBe("Saved")`. */
  expectText(target: Target) {
    const text = async () => (await this.all(target)).map(({ text }) => text).join("\n");
    return expect.poll(text, JSON.stringify(target));
  }

  /** A point in an element that has come to rest, given as shares of its width and height. */
  async pointIn(target: Target, { across = 0.5, down = 0.5 } = {}): Promise<Point> {
    await this.find(target);
    await this.driver.evaluate(still);
    const { box } = await this.find(target);
    return { x: box.x + box.width * across, y: box.y + box.height * down };
  }

  async clickAt(point: Point) {
    await this.driver.moveMouse(point);
    await this.driver.mouseDown();
    await this.driver.mouseUp();
  }

  async click(target: Target) {
    await this.clickAt(await this.pointIn(target));
  }

  /** Each chord is like `Enter` or `ControlOrMeta+Shift+z`. */
  async press(...chords: string[]) {
    for (const chord of chords)
      await this.driver.press(chord.replace("ControlOrMeta", COMMAND_KEY).split(/\+(?=.)/));
  }

  async type(text: string) {
    const keys: Record<string, string> = { "\n": "Enter", "\t": "Tab" };
    for (const character of text) await this.driver.press([keys[character] ?? character]);
  }

  /** Takes hold at `from`, and drops above, into or below the row named `target`. */
  async drag(from: Point, where: keyof typeof PART, target: string) {
    const { driver } = this;
    await driver.moveMouse(from);
    await driver.mouseDown();
    for (const step of [6, 12]) await driver.moveMouse({ x: from.x + step, y: from.y });
    await this.find(".drag-preview");
    const { y } = await this.pointIn(row(target), { down: PART[where] });
    await driver.moveMouse({ x: from.x, y });
    await driver.evaluate(still);
    await driver.mouseUp();
    await expect.poll(() => this.all(".drag-preview")).toEqual([]);
    // dnd-kit swallows clicks for 50 ms after a drop. A timer of ours that is set later fires later.
    await driver.evaluate(() => new Promise((resolve) => setTimeout(resolve, 50)));
  }

  async dragItem(name: string, where: keyof typeof PART, target: string) {
    await this.drag(await this.pointIn(row(name)), where, target);
  }

  async dragTask(name: string, where: keyof typeof PART, target: string) {
    await this.drag(await this.pointIn(partOf(name, ".handle")), where, target);
  }

  /** Puts the caret at the start or the end of a task's name. */
  async clickIn(name: string, edge: "start" | "end") {
    const across = edge === "start" ? 0.001 : 0.95;
    await this.clickAt(await this.pointIn(partOf(name, '.text[data-key="name"]'), { across }));
  }

  /** Clicks something that opens the file chooser, and picks `paths`. */
  async upload(opener: Target, ...paths: string[]) {
    const input = "body > input[type=file]";
    await this.driver.evaluate(holdChooser);
    await this.click(opener);
    const isThere = (selector) => document.querySelector(selector) !== null;
    await expect.poll(() => this.driver.evaluate(isThere, input)).toBe(true);
    await this.driver.setFiles(input, paths);
  }

  async create(kind: "folder" | "list", name: string) {
    await this.click(button(`New ${kind}`));
    await expect.poll(() => this.all(textbox("Name"))).toMatchObject([{ hasFocus: true }]);
    await this.type(name);
    await this.press("Enter");
    await this.find(row(name));
  }

  async addTasks(...names: string[]) {
    await this.click(textbox("Add a task"));
    await this.type(names.join("\n") + "\n");
    await this.press("Escape");
  }

  async editLink(): Promise<string> {
    const field = textbox("Edit link");
    await this.click(button("Share"));
    await this.expectText(field).toMatch(/^http/);
    const { text } = await this.find(field);
    await this.click(button("Close"));
    await expect.poll(() => this.all(field)).toEqual([]);
    return text;
  }

  /** Waits until the rows in view, indented by their level, are as given. */
  async sees(rows: string[], name = "Files") {
    const indented = async () =>
      (await this.all({ role: "treeitem", within: tree(name) })).map(
        ({ name, attributes }) => "  ".repeat(attributes["aria-level"] - 1) + name,
      );
    await expect.poll(indented).toEqual(rows);
  }

  async saved() {
    await this.expectText(SYNC).toBe("Saved");
  }

  /** Cuts the network, once the app can do without it. */
  async disconnect() {
    await this.saved();
    const isKept = () => navigator.serviceWorker.controller !== null;
    await expect.poll(() => this.driver.evaluate(isKept)).toBe(true);
    this.network.cut();
    await this.expectText(SYNC).toContain("Offline");
  }

  async reconnect() {
    this.network.heal();
    await this.saved();
  }
}
