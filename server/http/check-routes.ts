import { Hono } from "hono";
import { MAX_HASHES_PER_CHECK } from "../../src/protocol/messages.js";
import type { Respond } from "./background-jobs.js";
import { FileBudget } from "./file-budget.js";
import { type Env, hashesOf } from "./requests.js";
import type { RouteServices } from "./route-services.js";

/** Reads stored files again when a client doubts them. Mounted at `/api/workspaces`. */
export function checkRoutes({ auth, jobs, store, files }: RouteServices): Hono<Env> {
  const budget = new FileBudget("checked", { burstMiB: 4096, MiBPerSecond: 8 });

  const routes = new Hono<Env>();
  routes.post("/:id/files/check", async (c) => {
    const caller = await auth.authorize(c, "view");
    const { id } = caller.workspace;
    const hashes = await hashesOf(c, MAX_HASHES_PER_CHECK);

    const check = async (): Promise<Respond> => {
      const [stored, marked] = [await store.fileSizes(id, hashes), await store.damagedFiles(id)];
      const damaged: string[] = [];
      for (const hash of new Set(hashes)) {
        jobs.signal.throwIfAborted();
        const size = stored.get(hash) ?? marked.get(hash);
        if (size === undefined) continue;
        budget.spend(caller, size);
        const file = { workspace: id, hash, size };
        if (await (stored.has(hash) ? files.check(file) : files.recheck(file))) damaged.push(hash);
      }
      return (c) => c.json({ damaged }, 200, { "cache-control": "no-store" });
    };
    return jobs.answer(c, check, hashes.join());
  });
  return routes;
}
