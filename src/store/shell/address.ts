import { workspaceInPath } from "../../protocol/link.js";
import type { Id } from "../../workspace/item.js";
import { ROOT } from "../../workspace/workspace.js";
import type { App, AppState } from "../app.js";
import { hasRelay } from "../session.js";
import type { Screen } from "../tree/navigation.js";

const NAMED_SCREENS = ["trash", "history", "agenda"] as const;

/** An item's address names it by ID, so it holds wherever the item moves. It carries no key. */
export function pathOf(workspace: string, item: string = ROOT, screen: Screen = "item"): string {
  const named =
    item === ROOT || screen === "trash" || screen === "agenda" ? "" : `/${encode(item)}`;
  return `/w/${workspace}${named}${screen === "item" ? "" : `/${screen}`}`;
}

/** What a path names inside its workspace. The item may not be one that the document has. */
function readPath(path: string): { item: string; screen: Screen } {
  const parts = path.split("/").slice(3).filter(Boolean);
  const screen = NAMED_SCREENS.find((each) => each === parts.at(-1)) ?? "item";
  const [item] = screen === "item" ? parts : parts.slice(0, -1);
  return { item: item ? decode(item) : ROOT, screen };
}

/**
 * The item that a URL names, if it is an address in this workspace. The host is not compared, since
 * one relay can have several. A link with a key is no address: showing it as an item would hide that.
 */
export function itemInAddress({ store, session, workspace }: App, url: string): Id | undefined {
  const path = /^https?:\/\/[^/?#]+(\/w\/[^?#]+)$/i.exec(url)?.[1];
  if (!path || !hasRelay(store.getState())) return undefined;
  if (workspaceInPath(path) !== session.api.workspace) return undefined;
  const { item, screen } = readPath(path);
  return screen === "item" && workspace.doc.has(item) ? workspace.itemAround(item) : undefined;
}

/** Keeps the address bar and an app's pane in step, so that Back and Forward work. */
export class Address {
  /** What the address names, while that has yet to arrive. */
  private wanted: { item: string; screen: Screen } | undefined;
  readonly stop: () => void;

  constructor(private readonly app: App) {
    this.stop = app.store.subscribe((state, before) => {
      if (this.pathFor(state) !== this.pathFor(before)) {
        this.wanted = undefined;
        // One command can change the item and then the screen, and is one step for Back.
        queueMicrotask(() => this.push());
      } else if (this.wanted) this.openWanted();
    });
  }

  /** Shows what the address bar names. */
  follow(): void {
    this.wanted = readPath(location.pathname);
    this.openWanted();
  }

  private openWanted(): void {
    const { store, workspace, navigation, feedback } = this.app;
    if (!this.wanted || !workspace.isReady) return;
    const { item, screen } = this.wanted;
    const id = workspace.doc.has(item) ? item : undefined;
    if (!id && !store.getState().status.isCaughtUp) return;

    this.wanted = undefined;
    if (screen === "trash" || screen === "agenda") navigation.openScreen(screen);
    else navigation.open(id ? workspace.itemAround(id) : ROOT, screen);
    history.replaceState(null, "", this.pathFor(store.getState()));
    if (!id)
      feedback.say(
        "That address names no item in this workspace, or none that has reached the relay.",
      );
  }

  private push(): void {
    const path = this.pathFor(this.app.store.getState());
    if (path !== location.pathname) history.pushState(null, "", path);
  }

  private pathFor({ outlines, screen }: AppState): string {
    return pathOf(this.app.session.api.workspace, outlines.pane.root, screen);
  }
}

/** Another program's actor can be any string, even one that no URL can hold. */
function encode(id: string): string {
  return encodeURIComponent(id.replace(/\p{Surrogate}/gu, "\ufffd")).replace("%40", "@");
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
