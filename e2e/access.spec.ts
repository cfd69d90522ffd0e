import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/test.js";

async function replaceLink(owner, right) {
  await owner.button("Share").click();
  const field = owner.page.getByLabel(`${right} link`);
  const old = await field.inputValue();
  await owner.page.getByRole("group").filter({ has: field }).getByTitle("Replace…").click();
  await owner.button("Replace").click();
  await expect(field).not.toHaveValue(old);
  const link = await field.inputValue();
  await owner.button("Close").click();
  return { old, link };
}

test("on loopback, Share says so and gives the command for the LAN", async ({ first }) => {
  await first.button("Share").click();
  await expect(first.page.getByRole("dialog")).toContainText("only on this machine");
  await expect(first.page.getByRole("dialog")).toContainText("npm start -- --host 0.0.0.0");
  await expect(first.page.getByRole("dialog")).toContainText(
    "Every link can read the whole history",
  );
});

test("Share gives the command to sync a folder, and a mirror shows as a device", async ({
  first,
  program,
}) => {
  const mirror = { version: 1, id: "m", name: "studio", selected: [], dragging: [], device: true };
  program.presence.set(JSON.stringify(mirror));
  const avatar = first.page.getByRole("img", { name: /^studio, a device/ });
  await expect(avatar.locator("svg")).toBeVisible();
  await first.button("Share").click();
  const link = await first.page.getByLabel("Edit link").inputValue();
  await first.page.getByText("Sync with a folder on your computer").click();
  await expect(first.page.getByRole("textbox", { name: "Command for a terminal" })).toHaveValue(
    `regraft sync FOLDER "${link}"`,
  );
});

test("a key leaves the address bar, and is in no URL, referrer or log", async ({
  first,
  arrive,
  relay,
}) => {
  const link = await first.link();
  const key = link.split("#")[1];
  const other = await arrive("/healthz");
  const seen = [];
  other.page.on("request", (request) => seen.push(request.url(), request.headers().referer));
  other.page.on("websocket", (socket) => seen.push(socket.url()));
  await other.visit(link);
  await other.upload("a.txt", "a");
  await other.saved();
  expect([other.page.url(), ...seen, relay.log].join(" ")).not.toContain(key);

  const stranger = await arrive(other.page.url());
  await expect(stranger.page.getByText("This address has no key")).toBeVisible();
  await stranger.visit(`${link.slice(0, -4)}AAAA`);
  await expect(stranger.page.getByText("This link does not work")).toBeVisible();
});

test("a view link shows everything and offers no edits", async ({ first, arrive }) => {
  await first.upload("read.txt", "read only");
  await first.create("list", "Plan");
  await first.addTasks("one", "two");
  const link = await first.link("View");
  const viewer = await arrive(link);
  await viewer.row("Plan").click();
  await expect(viewer.page.getByText("View only")).toBeVisible();
  await expect(viewer.row("one").getByRole("checkbox")).toBeDisabled();
  for (const key of ["F2", "Delete", "Space", "Alt+ArrowDown"]) await viewer.row("one").press(key);
  await viewer.row("one").dragTo(viewer.row("two"));
  await expect(viewer.page.getByRole("textbox").or(viewer.button("New folder"))).toHaveCount(0);
  await viewer.sees(["one", "two"], "Tasks");

  await viewer.row("read.txt").click({ button: "right" });
  await expect(viewer.page.getByRole("menuitem")).toHaveText([
    "Download",
    "Copy address",
    "History",
  ]);
  await viewer.page.keyboard.press("Escape");
  await viewer.button("Share").click();
  await expect(viewer.page.getByRole("dialog").getByRole("textbox")).toHaveCount(1);

  // The owner who tries that link stays the owner.
  await first.visit(link);
  await first.page.reload();
  expect(await first.link("Owner")).toContain("#");
});

test("a replaced link cuts its holder off, and the new one sends their unsent work", async ({
  first,
  second,
}) => {
  const { link } = await replaceLink(first, "Edit");
  await expect(second.page.getByRole("alert")).toContainText("may have been replaced");
  await second.upload("unsent.txt", "made while cut off");
  await expect(second.sync).toHaveText("No access · 1 change and 1 file kept on this device");
  await second.page.reload();
  await expect(second.sync).toHaveText("No access · 1 change and 1 file kept on this device");
  await first.sees([]);

  await second.visit(link);
  await second.saved();
  await first.row("unsent.txt").click();
  await expect(first.page.getByText("made while cut off")).toBeVisible();
});

test("the owner replaces their own link, in all their tabs, and a lost reply does no harm", async ({
  first,
  arrive,
}) => {
  const tab = await first.newTab();
  await first.page.route("**/keys/owner", async (route) => {
    await route.fetch();
    await route.abort();
  });
  await first.button("Share").click();
  await first.page.getByTitle("Replace…").last().click();
  await first.button("Replace").click();
  await expect(first.page.getByRole("alert")).toContainText("cannot be reached");
  await first.page.unrouteAll();
  await first.page.reload();

  const { old } = await replaceLink(first, "Owner");
  await expect((await arrive(old)).page.getByText("This link does not work")).toBeVisible();
  await tab.create("folder", "Still mine");
  await tab.saved();
});

test("the owner deletes the workspace, and another's copy lives on as an archive", async ({
  first,
  second,
  relay,
}) => {
  await second.upload("mine.txt", "the last copy");
  await second.saved();
  await first.chooseForWorkspace("Delete workspace…");
  await first.button("Delete workspace").click();
  await expect(first.page.getByText("The workspace is deleted")).toBeVisible();
  expect(readdirSync(join(relay.data, "files"))).toEqual([]);

  const archive = await second.downloaded(() => second.button("Download an archive").click());
  await first.button("Make a new workspace").click();
  await first.pick(() => first.chooseForWorkspace("Open an archive…"), archive.path);
  await expect(first.page.getByText("Opened the archive as a new workspace.")).toBeVisible();
  await first.saved();
  await second.visit(await first.link());
  await second.saved();
  await second.row("mine.txt").click();
  await expect(second.page.getByText("the last copy")).toBeVisible();
});

test("an archive of unsent work merges into its workspace", async ({ first, second, disk }) => {
  await second.hasWholeApp();
  await second.disconnect();
  await second.upload("carried.txt", "carried by hand");
  const archive = await second.downloaded(() => second.chooseForWorkspace("Download an archive"));
  expect(archive.name).toBe("My workspace.regraft");
  await first.create("folder", "Here");
  await first.saved();

  const cut = join(disk({ "cut.regraft": archive.bytes.subarray(0, 200) }), "cut.regraft");
  await first.pick(() => first.chooseForWorkspace("Open an archive…"), cut);
  await expect(first.page.getByRole("alert")).toContainText("cut short");

  // From another workspace, too: the archive finds its own.
  await first.chooseForWorkspace("New workspace");
  await expect(first.page.getByText("Drop a folder here")).toBeVisible();
  await first.pick(() => first.chooseForWorkspace("Open an archive…"), archive.path);
  await first.row("carried.txt").click();
  await expect(first.page.getByText("carried by hand")).toBeVisible();
  await first.saved();
  await second.reconnect();
  await expect.poll(async () => (await second.rows()).sort()).toEqual(["Here", "carried.txt"]);
});

test("a refusal that still comes says why, and offers an archive", async ({ first, relay }) => {
  await first.disconnect();
  await first.create("folder", "Too much");
  await relay.restart(["--max-history", "1"]);
  first.network.heal();
  await expect(first.sync).toHaveText("Refused · 2 changes kept on this device");
  await expect(first.page.getByRole("alert")).toContainText(
    "history has reached the relay's limit",
  );
  await expect(first.button("Download an archive")).toBeVisible();

  await relay.restart();
  await first.saved();
});

test("where the operator requires a token, the page asks for it", async ({ relay, arrive }) => {
  await relay.restart(["--create-token", "open sesame"]);
  const person = await arrive();
  for (const token of ["guess", "open sesame"]) {
    await person.page.getByLabel("Token", { exact: true }).fill(token);
    await person.button("Make a workspace").click();
    if (token === "guess") await expect(person.page.getByText("not the token")).toBeVisible();
  }
  await person.saved();
  await (await arrive(await person.link())).saved();
});
