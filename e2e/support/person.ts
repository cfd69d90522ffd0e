import { readFileSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import type { FaultyNetwork } from "../../server/testing/faulty-network.js";

const PART = { above: 0.1, into: 0.5, below: 0.9 };

/** One tab of someone's browser, and what they do in it. It finds things only as a user would. */
export class Person {
  /** The requests for the app's own code that are under way. */
  private loading = new Set();

  constructor(
    public page: Page,
    public network: FaultyNetwork,
    public host = "127.0.0.1",
  ) {
    // Playwright starts catching choosers a moment after the first listener, and a key is quicker.
    page.on("filechooser", () => {});
    page.on("request", (request) => /\/assets\//.test(request.url()) && this.loading.add(request));
    page.on("requestfinished", (request) => this.loading.delete(request));
    page.on("requestfailed", (request) => this.loading.delete(request));
  }

  get sync() {
    return this.page.getByRole("status", { name: "Sync" });
  }

  tree(name = "Files") {
    return this.page.getByRole("tree", { name, exact: true });
  }

  row(name) {
    return this.page.getByRole("treeitem", { name, exact: true });
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  /** Opens a link, or a path, by way of this person's own network. */
  async visit(link = "/") {
    const url = this.network.route(new URL(link, this.network.url).href);
    await this.page.goto(url.replace("127.0.0.1", this.host));
  }

  /** Another tab of the same browser, at the same address. */
  async newTab(address = this.page.url()) {
    const tab = new Person(await this.page.context().newPage(), this.network, this.host);
    await tab.visit(address);
    return tab;
  }

  async saved() {
    await expect(this.sync).toHaveText("Saved");
  }

  /** Waits until the parts of the app that load on demand no longer need the network. */
  async hasWholeApp() {
    await this.page.waitForFunction(() =>
      "serviceWorker" in navigator
        ? navigator.serviceWorker.controller
        : performance.getEntriesByType("resource").some(({ name }) => name.includes("/exports-")),
    );
    await expect.poll(() => this.loading.size).toBe(0);
  }

  /** The relay has every change, though a draft may be open. */
  async hasSentAll() {
    await expect(this.sync).toHaveText(/^(Saved|Draft kept on this device)$/);
  }

  async disconnect() {
    await this.hasSentAll();
    await this.hasWholeApp();
    this.network.cut();
    await expect(this.sync).toContainText("Offline");
  }

  async reconnect() {
    this.network.heal();
    await this.hasSentAll();
  }

  async link(right = "Edit") {
    await this.button("Share").click();
    const link = await this.page.getByLabel(`${right} link`).inputValue();
    await this.button("Close").click();
    return link;
  }

  async create(kind, ...names) {
    for (const name of names) {
      await this.button(`New ${kind}`).click();
      await this.typeName(name);
    }
  }

  get addField() {
    return this.page.getByRole("textbox", { name: "Add a task" });
  }

  /** The text field that has the caret in a list. */
  get field() {
    return this.page.locator(".text > textarea:focus");
  }

  async addTasks(...names) {
    await this.addField.click();
    await this.type(names.map((name) => `${name}\n`).join(""));
    await this.press("Escape");
  }

  /** Presses a key for each character, as fast as they can be sent. */
  async type(text) {
    await this.page.keyboard.type(text);
  }

  /** Selects a task without putting the caret in it. */
  async select(name) {
    await this.row(name).locator(".handle").click();
  }

  /** Where a task's name is on screen, after this many of the characters that show. */
  async pointIn(name, offset) {
    await this.row(name).waitFor();
    await this.still();
    return this.row(name).evaluate((row, offset) => {
      const walker = document.createTreeWalker(row.querySelector(".text"), NodeFilter.SHOW_TEXT);
      let node = walker.nextNode();
      for (; offset > node.length; node = walker.nextNode()) offset -= node.length;
      const range = new Range();
      range.setStart(node, offset);
      const { x, y, height } = range.getClientRects()[0];
      return { x: x + 1, y: y + height / 2 };
    }, offset);
  }

  async clickIn(name, offset = name.length) {
    const { x, y } = await this.pointIn(name, offset);
    await this.page.mouse.click(x, y);
  }

  /** Waits until the caret's text is as given, with `|` for the caret or `[` and `]` for a selection. */
  async hasCaret(marked) {
    const read = ({ value, selectionStart: start, selectionEnd: end }) =>
      value.slice(0, start) +
      (start === end ? "|" : `[${value.slice(start, end)}]`) +
      value.slice(end);
    await expect.poll(() => this.field.evaluate(read)).toBe(marked);
  }

  async rename(from, to) {
    await this.row(from).press("F2");
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.typeName(to);
  }

  async typeName(name) {
    await expect(this.page.getByRole("textbox", { name: "Name" })).toBeFocused();
    await this.page.keyboard.insertText(name);
    await this.page.keyboard.press("Enter");
    await expect(this.row(name).first()).toBeVisible();
  }

  async choose(row, action) {
    await this.row(row).click({ button: "right" });
    await this.page.getByRole("menuitem", { name: action, exact: true }).click();
  }

  async deleteForGood(name) {
    await this.choose(name, "Delete for good…");
    await this.page.getByRole("dialog").getByRole("button", { name: "Delete for good" }).click();
  }

  async chooseForWorkspace(action) {
    await this.page.getByTitle("Workspace menu").click();
    await this.page.getByRole("menuitem", { name: action }).click();
  }

  /** Does something that opens the browser's file chooser, and picks `files` there. */
  async pick(act, files) {
    const chooser = this.page.waitForEvent("filechooser");
    await act();
    await (await chooser).setFiles(files);
  }

  async upload(name, text) {
    const file = { name, mimeType: "", buffer: Buffer.from(text) };
    await this.pick(() => this.button("Upload files").click(), file);
    await expect(this.row(name)).toBeVisible();
  }

  async downloaded(act) {
    const started = this.page.waitForEvent("download");
    await act();
    const download = await started;
    const path = await download.path();
    return { name: download.suggestedFilename(), path, bytes: readFileSync(path) };
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Waits for rows that are sliding to come to rest. */
  async still() {
    await this.page.waitForFunction(() =>
      document.getAnimations().every(({ effect }) => !effect.target.matches(".row")),
    );
  }

  async pointAt(where, name) {
    await this.row(name).waitFor();
    await this.still();
    const box = await this.row(name).boundingBox();
    return { x: box.x + box.width / 2, y: box.y + box.height * PART[where] };
  }

  async grab(name) {
    const middle = await this.pointAt("into", name);
    const handle = this.row(name).locator(".handle");
    const box = (await handle.count()) > 0 && (await handle.boundingBox());
    const { x, y } = box ? { x: box.x + 4, y: box.y + box.height / 2 } : middle;
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.page.mouse.move(x + 6, y, { steps: 2 });
    await expect(this.page.locator(".drag-preview")).toContainText(name);
  }

  async hover(where, name, x?) {
    const point = await this.pointAt(where, name);
    await this.page.mouse.move(x ?? point.x, point.y, { steps: 4 });
  }

  async release() {
    await this.page.mouse.up();
    await expect(this.page.locator(".drag-preview")).toBeHidden();
    // dnd-kit swallows clicks for 50 ms after a drop. A timer of ours that is set later fires later.
    await this.page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 50)));
  }

  async drag(name, where, target) {
    await this.grab(name);
    await this.hover(where, target);
    await this.release();
  }

  /** Drags real files and folders in from outside the browser. */
  async dropFromDesktop(paths, point = { x: 700, y: 600 }) {
    const devtools = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files: paths, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await devtools.send("Input.dispatchDragEvent", { type, ...point, data });
    }
  }

  /** Puts text on the system's clipboard, and presses the keys that paste it. */
  async paste(text) {
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await this.page.evaluate((text) => navigator.clipboard.writeText(text), text);
    await this.press("ControlOrMeta+v");
  }

  /** The rows in view, indented by their level. */
  rows(tree = "Files") {
    return this.tree(tree)
      .getByRole("treeitem")
      .evaluateAll((rows) => rows.map((row) => "  ".repeat(row.ariaLevel - 1) + row.ariaLabel));
  }

  async unfoldAll(tree = "Files") {
    const folded = this.tree(tree).getByRole("treeitem", { expanded: false });
    while (await folded.count()) {
      // The row may move away at any moment, and the next round then finds it.
      await folded
        .first()
        .press("ArrowRight", { timeout: 1000 })
        .catch(() => {});
    }
  }

  /** Waits until the tree, all unfolded, is as given. */
  async sees(rows, tree = "Files") {
    await expect.poll(() => this.unfoldAll(tree).then(() => this.rows(tree))).toEqual(rows);
  }
}
