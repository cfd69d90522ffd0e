/** WebKitGTK's MiniBrowser, over WebDriver. Each gets a screen of its own, so that it has the focus. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { onPath } from "../../../server/testing/programs/places.js";
import { findQuietPort } from "../../../server/testing/quiet-port.js";
import { type Driver, VIEWPORT } from "./driver.js";

/** WebDriver's codes for the keys that are not characters. */
const KEYS = {
  Backspace: "\uE003",
  Tab: "\uE004",
  Enter: "\uE006",
  Shift: "\uE008",
  Control: "\uE009",
  Alt: "\uE00A",
  Escape: "\uE00C",
  PageUp: "\uE00E",
  PageDown: "\uE00F",
  End: "\uE010",
  Home: "\uE011",
  ArrowLeft: "\uE012",
  ArrowUp: "\uE013",
  ArrowRight: "\uE014",
  ArrowDown: "\uE015",
  Delete: "\uE017",
  F2: "\uE032",
  Meta: "\uE03D",
};

/** Starts a program, and returns it with the means to end it and all that it has started. */
function start(command: string, args: string[], env = process.env) {
  const child = spawn(command, args, { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
  const exited = once(child, "exit");
  const kill = () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
  };
  process.once("exit", kill);
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await exited;
  };
  return { child, stop };
}

async function call(method: string, url: string, body?: object) {
  const response = await fetch(url, { method, body: JSON.stringify(body) });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
  return value;
}

export async function launchWebKit(): Promise<Driver> {
  if (["WebKitWebDriver", "Xvfb"].some((command) => onPath(command).length === 0)) {
    throw new Error("Install WebKitWebDriver and Xvfb. Debian's are webkit2gtk-driver and xvfb.");
  }
  const screen = start("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x900x24"]);
  const [display] = await once(screen.child.stdout, "data");
  const [home, port] = [mkdtempSync(join(tmpdir(), "regraft-webkit-")), await findQuietPort()];
  const server = start("WebKitWebDriver", [`--port=${port}`], {
    PATH: process.env.PATH,
    HOME: home,
    LANG: "C.UTF-8",
    DISPLAY: `:${String(display).trim()}`,
    NO_AT_BRIDGE: "1",
    // There is no GPU, and drawing as if there were is slow.
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
  });
  server.child.stdout.resume();
  const close = async () => {
    await server.stop();
    await screen.stop();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };

  try {
    const origin = `http://127.0.0.1:${port}`;
    await expect(() => call("GET", `${origin}/status`)).toPass({ timeout: 60_000 });
    const { sessionId } = await call("POST", `${origin}/session`, { capabilities: {} });
    const send = (path, body = {}) => call("POST", `${origin}/session/${sessionId}/${path}`, body);
    await send("window/rect", { width: VIEWPORT.width, height: VIEWPORT.height + 40 });
    return { ...commands(send), close };
  } catch (error) {
    await close();
    throw error;
  }
}

function commands(send): Omit<Driver, "close"> {
  const act = (type, actions) => send("actions", { actions: [{ type, id: type, actions }] });
  return {
    open: (url) => send("url", { url }),
    reload: () => send("refresh"),
    evaluate: (script, ...args) =>
      send("execute/sync", { script: `return (${script})(...arguments)`, args }),
    moveMouse: ({ x, y }) =>
      act("pointer", [{ type: "pointerMove", x: Math.round(x), y: Math.round(y), duration: 0 }]),
    mouseDown: () => act("pointer", [{ type: "pointerDown", button: 0 }]),
    mouseUp: () => act("pointer", [{ type: "pointerUp", button: 0 }]),
    press(keys) {
      const values = keys.map((key) => KEYS[key] ?? key);
      return act("key", [
        ...values.map((value) => ({ type: "keyDown", value })),
        ...values.toReversed().map((value) => ({ type: "keyUp", value })),
      ]);
    },
    async setFiles(selector, paths) {
      const found = await send("element", { using: "css selector", value: selector });
      await send(`element/${Object.values(found)[0]}/value`, { text: paths.join("\n") });
    },
  };
}
