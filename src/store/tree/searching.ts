import { Query } from "../../workspace/views/matching.js";
import { type Found, search } from "../../workspace/views/search.js";
import { ROOT, type Workspace } from "../../workspace/workspace.js";
import { runInChunks } from "../run-in-chunks.js";
import type { SliceStore } from "../slice.js";
import type { Rows } from "./rows.js";
import type { Selecting } from "./selecting.js";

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

export interface SearchState {
  readonly search?: Search;
}

/** Search as you type. The explorer shows the matches, each under the folders that it is in. */
export class Searching {
  private running: AbortController | undefined;
  private isStale = false;

  constructor(
    private readonly store: SliceStore<SearchState>,
    private readonly workspace: Workspace,
    private readonly rows: Rows,
    private readonly selecting: Selecting,
  ) {}

  async find(text: string): Promise<void> {
    const query = new Query(text);
    if (query.isEmpty) return this.stop();
    this.store.setState(({ search }) => ({ search: { ...search, query, isBusy: true } }));
    await this.run(query);
  }

  stop(): void {
    if (!this.store.getState().search) return;
    this.running?.abort();
    this.running = undefined;
    this.store.setState({ search: undefined });
    this.rows.showResults(undefined);
    const [id = this.rows.on("pane").root] = this.selecting.on("explorer").ids;
    this.selecting.revealRow({ side: "explorer", id }, false);
  }

  /** To be called with every change to the document. */
  refresh(): void {
    if (this.isStale || !this.store.getState().search) return;
    this.isStale = true;
    setTimeout(() => {
      this.isStale = false;
      const { search } = this.store.getState();
      // Starting again now could keep a long search from ever ending.
      if (this.running) this.refresh();
      else if (search) void this.run(search.query);
    }, REFRESH_MS);
  }

  private async run(query: Query): Promise<void> {
    const { workspace } = this;
    this.running?.abort();
    const { signal } = (this.running = new AbortController());
    const job = search(workspace, ROOT, (id) => query.matches(workspace.nameOf(id)), MAX_SHOWN);
    const found = await runInChunks(job, signal);
    if (!found || signal.aborted) return;
    this.running = undefined;
    this.store.setState({ search: { query, found, isBusy: false } });
    this.rows.showResults(found);
    this.selecting.prune();
  }
}
