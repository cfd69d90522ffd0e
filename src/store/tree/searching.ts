import { Query } from "../../workspace/views/matching.js";
import { type Found, search } from "../../workspace/views/search.js";
import { ROOT } from "../../workspace/workspace.js";
import type { App } from "../app.js";
import { inSlices } from "../run-in-chunks.js";

/** More than anyone reads. The rest are counted. */
export const MAX_SHOWN = 1000;
/** While others edit, the search is run again at most this often. */
const REFRESH_MS = 150;

export interface Search {
  readonly query: Query;
  /** The latest answer, which is to an earlier query while `isBusy`. */
  readonly found?: Found;
  readonly isBusy: boolean;
}

/** Search as you type. The explorer shows the matches, each under the folders that it is in. */
export class Searching {
  private running: AbortController | undefined;
  private isStale = false;

  constructor(
    private readonly app: Pick<App, "store" | "workspace" | "views" | "selecting" | "navigation">,
  ) {}

  async find(text: string): Promise<void> {
    const query = new Query(text);
    if (query.isEmpty) return this.stop();
    this.app.store.setState(({ search }) => ({ search: { ...search, query, isBusy: true } }));
    await this.run(query);
  }

  stop(): void {
    const { store, views, navigation } = this.app;
    const { outlines, search, selections } = store.getState();
    if (!search) return;
    this.running?.abort();
    this.running = undefined;
    store.setState({ search: undefined, outlines: { ...outlines, explorer: views.browsing } });
    const [id = outlines.pane.root] = selections.explorer.ids;
    navigation.revealRow({ side: "explorer", id }, false);
  }

  /** To be called with every change to the document. */
  refresh(): void {
    if (this.isStale || !this.app.store.getState().search) return;
    this.isStale = true;
    setTimeout(() => {
      this.isStale = false;
      const { search } = this.app.store.getState();
      // Starting again now could keep a long search from ever ending.
      if (this.running) this.refresh();
      else if (search) void this.run(search.query);
    }, REFRESH_MS);
  }

  private async run(query: Query): Promise<void> {
    const { store, workspace, views, selecting } = this.app;
    this.running?.abort();
    const { signal } = (this.running = new AbortController());
    const job = search(workspace, ROOT, (id) => query.matches(workspace.nameOf(id)), MAX_SHOWN);
    const found = await inSlices(job, signal);
    if (!found || signal.aborted) return;
    this.running = undefined;
    store.setState(({ outlines }) => ({
      search: { query, found, isBusy: false },
      outlines: { ...outlines, explorer: views.found(found) },
    }));
    selecting.prune();
  }
}
