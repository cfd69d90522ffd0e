import { createStore, type StoreApi } from "zustand/vanilla";
import { WorkspaceClient } from "../../client/workspace-client.js";
import { countIn, Doc } from "../../crdt/index.js";
import { type App, createApp } from "../../store/app.js";
import { Author } from "../../store/shell/author.js";
import { noPreferences } from "../../store/shell/preference-storage.js";
import { add, seed } from "../../workspace/commands.js";
import { activityOf } from "../../workspace/history/edit-summaries.js";
import { ChangeDescriber } from "../../workspace/history/change-describer.js";
import type { Id } from "../../workspace/item.js";
import { ROOT, Workspace } from "../../workspace/workspace.js";
import { Link } from "./link.js";
import type { MemorySession } from "./memory-session.js";
import { Latest, type Listing, rowOf } from "./opset.js";
import type { Preset } from "./presets.js";
import { describeUnsent, describeMerge } from "./story.js";

/** The actor that writes what both devices start with. */
const SETUP = "setup";

export interface SceneState {
  /** "merged" lasts from a merge until the next edit. */
  readonly phase: "cut" | "merged" | "linked";
  readonly headline: string;
  readonly detail: string;
  /** What the devices did, less the operations that only fill in a new item. */
  readonly edits: Listing;
  readonly operations: Listing;
}

interface Device {
  readonly app: App<MemorySession>;
  /** It has no reader, so it calls everyone by name. */
  readonly describer: ChangeDescriber;
}

/** Two apps in memory with a link between them, and a preset's conflict ready to be merged. */
export class Scene {
  readonly store: StoreApi<SceneState>;
  readonly devices: readonly Device[];

  private readonly link = new Link(authorNamed("Laptop"), authorNamed("Phone"));
  private readonly edits = new Latest();
  private readonly operations = new Latest();
  /** Both are shown only until the next edit. */
  private question: string | undefined;
  private outcome: string | undefined;

  constructor(readonly preset: Preset) {
    const start = new Workspace(new Doc({ actor: SETUP }));
    seed(start.doc, "Playground");
    add(start, preset.items, { parent: ROOT });
    for (const change of start.doc.history()) this.operations.add(change, change.operations);

    this.devices = this.link.ends.map((session) => {
      session.files.keep(preset.files);
      session.doc.apply(start.doc.save());
      const options = {
        author: session.author,
        preferences: noPreferences,
        keyring: { add: () => undefined },
      };
      const app = createApp(new WorkspaceClient(session), options);
      return { app, describer: new ChangeDescriber(app.workspace, undefined) };
    });
    this.devices.forEach((device, at) => {
      this.record(device);
      stage(device, preset, at);
    });
    this.question = preset.question;
    this.store = createStore(() => this.read());
    this.link.settled.subscribe(() => this.store.setState(this.read()));
  }

  setLinked(isLinked: boolean): void {
    const [{ describer, app }] = this.devices;
    const shared = describer.log.length - app.session.status.unsentChanges;
    const hasUnsent = this.devices.some(({ app }) => app.session.status.unsentChanges > 0);
    this.question = this.outcome = undefined;
    this.link.setUp(isLinked);
    if (!isLinked || !hasUnsent) return;
    const authors = this.devices.map(({ app }) => app.author.id);
    this.outcome = describeMerge(describer, shared, authors);
    this.store.setState(this.read());
  }

  /** Notes each operation once, on the device that makes it. */
  private record({ app: { session }, describer: { log } }: Device): void {
    const { doc } = session;
    let seen = doc.version();
    doc.subscribe(({ local }) => {
      for (const change of local ? doc.history(seen) : []) {
        const edits = new Set(log.editsOf(log.changeOf(change.operations[0].id)));
        this.operations.add(change, change.operations);
        this.edits.add(
          change,
          change.operations.filter(({ id }) => edits.has(id)),
        );
        this.question = this.outcome = undefined;
      }
      seen = doc.version();
    });
  }

  private read(): SceneState {
    return {
      ...this.describe(),
      edits: this.list(this.edits),
      operations: this.list(this.operations),
    };
  }

  private describe(): Pick<SceneState, "phase" | "headline" | "detail"> {
    const { devices, question, outcome } = this;
    if (!this.link.isUp) {
      const edits = devices.flatMap(({ app, describer }) => {
        const { unsentChanges } = app.session.status;
        return unsentChanges > 0 ? describeUnsent(describer, unsentChanges) : [];
      });
      return {
        phase: "cut",
        headline: edits.join(" ") || "Neither device hears of what the other does now.",
        detail: question ?? "Drag, rename or delete on both, and then merge.",
      };
    }
    if (outcome === undefined) {
      return {
        phase: "linked",
        headline: "The devices are linked, so each edit crosses at once.",
        detail: "Cut the link to make a conflict of your own.",
      };
    }
    const trees = new Set(devices.map(({ app }) => JSON.stringify(app.session.doc)));
    const detail =
      trees.size === 1
        ? "Each device worked that out by itself, and both now hold the same tree."
        : "The devices hold different trees, which is a bug in Regraft.";
    return { phase: "merged", headline: outcome, detail };
  }

  private list({ entries, total }: Latest): Listing {
    const versions = this.devices.map(({ app }) => app.session.doc.version());
    const rows = entries.map((entry) => {
      const holders = this.devices.filter(
        (_, at) => countIn(versions[at], entry.actor) >= entry.seq,
      );
      const [{ app, describer }] = holders;
      return rowOf(describer, entry, holders.length === 1 ? app.author.name : undefined);
    });
    return { rows, total };
  }
}

function authorNamed(name: string): Author {
  const author = new Author(noPreferences, name);
  author.signature.authorId = name.toLowerCase();
  return author;
}

/** Makes a device's edit as its user would have, with all unfolded and the item selected. */
function stage({ app, describer }: Device, preset: Preset, at: number): void {
  const { workspace, navigation } = app;
  const items = workspace.subtree(ROOT);
  const named = (name: string): Id => {
    const id = items.find((each) => workspace.nameOf(each) === name);
    if (!id) throw new Error(`The preset has no item named ${name}.`);
    return id;
  };
  preset.edits[at](workspace, named);
  for (const id of items) {
    if (workspace.kindOf(id) === "folder") navigation.setUnfolded({ side: "explorer", id }, true);
  }
  const { item } = activityOf(describer, describer.log.length - 1);
  if (workspace.isInTree(item)) navigation.show(item);
}
