import { Hono } from "hono";
import { setCookie } from "hono/cookie";
import { isLoopback } from "../../src/protocol/link.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { hashKey } from "../access.js";
import { TokenBucket, RateLimiter } from "../rate-limit.js";
import { bearerOf, type Env } from "./requests.js";
import type { RouteServices } from "./route-services.js";
import { issueTicket, TICKET_COOKIE, TICKET_SECONDS } from "./ticket.js";

interface Options {
  readonly publicUrl?: string;
  readonly lanAddress?: string;
  readonly createToken?: string;
}

/** Making and deleting workspaces, and their links. Mounted at `/api/workspaces`. */
export function workspaceRoutes(
  { accessControl, auth, jobs, limits, log }: RouteServices,
  { publicUrl, lanAddress, createToken }: Options,
): Hono<Env> {
  // A header holds only ASCII, so clients may percent-encode the token.
  const tokenHashes = createToken && [createToken, encodeURIComponent(createToken)].map(hashKey);
  const creations = new RateLimiter(
    () => new TokenBucket(limits.maxCreations / 3600, limits.maxCreations),
  );

  const routes = new Hono<Env>();
  routes
    .post("/", async (c) => {
      if (tokenHashes && !tokenHashes.includes(hashKey(bearerOf(c)))) {
        throw new Refusal("token-needed", "Making a workspace here needs the operator's token.");
      }
      if (!creations.take(c.env.incoming.socket.remoteAddress ?? "")) {
        const message = `The relay makes up to ${limits.maxCreations} workspaces an hour for one address.`;
        throw new Refusal("too-fast", message);
      }
      const created = await accessControl.createWorkspace();
      log.info({ workspace: created.workspace }, "made a workspace");
      return c.json(created, 201);
    })

    .delete("/:id", async (c) => {
      const id = c.req.param("id");
      // The key is checked inside the job, because a repeat comes when it no longer works.
      return jobs.answer(c, async () => {
        await auth.authorize(c, "owner");
        await accessControl.deleteWorkspace(id);
        log.info({ workspace: id }, "deleted a workspace");
        return (c) => c.body(null, 204);
      });
    })

    .post("/:id/keys", async (c) => {
      const keys = await accessControl.keysFor(await auth.authorize(c, "view"), bearerOf(c));
      // A link to loopback is of no use to anyone else.
      const { hostname, port } = new URL(c.req.url);
      const lanUrl =
        lanAddress && isLoopback(hostname) ? `http://${lanAddress}:${port || 80}` : undefined;
      return c.json({ keys, publicUrl, lanUrl });
    })

    .post("/:id/keys/:right{owner|edit|view}", async (c) => {
      const caller = await auth.authorize(c, "owner");
      const right = c.req.param("right");
      log.info({ workspace: caller.workspace.id, right }, "replacing a link");
      if (right !== "edit" && right !== "view")
        return c.json({ key: await accessControl.offerOwnerKey(caller) });
      await accessControl.replaceLink(caller, right);
      const keys = await accessControl.keysFor(await auth.authorize(c, "owner"), bearerOf(c));
      return c.json({ key: keys[right] });
    })

    .post("/:id/ticket", async (c) => {
      const { workspace, grant } = await auth.authorize(c, "view");
      setCookie(c, TICKET_COOKIE, issueTicket(grant), {
        path: `/api/workspaces/${workspace.id}/files`,
        maxAge: TICKET_SECONDS,
        httpOnly: true,
        sameSite: "Strict",
        secure: c.req.header("origin")?.startsWith("https:"),
      });
      return c.body(null, 204);
    });
  return routes;
}
