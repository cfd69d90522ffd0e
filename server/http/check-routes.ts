import { Hono } from "hono";
import { MAX_HASHES_PER_CHECK } from "../../src/protocol/messages.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { RateLimiter, TokenBucket } from "../rate-limit.js";
import type { Respond } from "./background-jobs.js";
import { type Env, hashesOf } from "./requests.js";
import type { RouteServices } from "./route-services.js";

const [KiB, MiB, GiB] = [2 ** 10, 2 ** 20, 2 ** 30];
const BURST_BYTES = 4 * GiB;
const BYTES_PER_SECOND = 8 * MiB;
/** What opening a file costs, so that small files are limited too. */
const FILE_COST_BYTES = 64 * KiB;

/** Reads stored files again when a client doubts them. Mounted at `/api/workspaces`. */
export function checkRoutes({ auth, jobs, store, files }: RouteServices): Hono<Env> {
  const budgets = new RateLimiter(() => new TokenBucket(BYTES_PER_SECOND, BURST_BYTES));

  const routes = new Hono<Env>();
  routes.post("/:id/files/check", async (c) => {
    const { workspace, grant } = await auth.authorize(c, "view");
    const { id } = workspace;
    const hashes = await hashesOf(c, MAX_HASHES_PER_CHECK);

    const check = async (): Promise<Respond> => {
      const [stored, marked] = [await store.fileSizes(id, hashes), await store.damagedFiles(id)];
      const damaged: string[] = [];
      for (const hash of new Set(hashes)) {
        jobs.signal.throwIfAborted();
        const size = stored.get(hash) ?? marked.get(hash);
        if (size === undefined) continue;
        // By right, so that viewers cannot use up what editors need to heal a file.
        if (!budgets.take(`${id} ${grant.right}`, size + FILE_COST_BYTES)) {
          throw new Refusal(
            "too-fast",
            "The relay has checked many files lately. Try again later.",
          );
        }
        const file = { workspace: id, hash, size };
        if (await (stored.has(hash) ? files.check(file) : files.recheck(file))) damaged.push(hash);
      }
      return (c) => c.json({ damaged }, 200, { "cache-control": "no-store" });
    };
    return jobs.answer(c, check, hashes.join());
  });
  return routes;
}
