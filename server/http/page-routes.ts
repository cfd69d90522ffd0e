import { serveStatic } from "@hono/node-server/serve-static";
import { Hono } from "hono";
import { compress } from "hono/compress";
import type { Env } from "./requests.js";

/** Serves the built app from `root`. */
export function pageRoutes(root: string): Hono<Env> {
  const page = serveStatic({ root, path: "index.html" });
  const routes = new Hono<Env>();
  routes
    .use(compress())
    .use(async (c, next) => {
      await next();
      // An asset's name holds its hash. Anything else must be revalidated, or updates would not arrive.
      const isAsset = c.res.ok && c.req.path.startsWith("/assets/");
      c.header("cache-control", isAsset ? "public, max-age=31536000, immutable" : "no-cache");
    })
    .on("GET", ["/w/*", "/playground", "/playground/"], page)
    .get("*", serveStatic({ root }))
    // A person who mistypes an address gets the app, which says so. A program gets JSON.
    .get("*", async (c, next) => {
      const wantsPage = c.req.header("accept")?.includes("text/html");
      if (!wantsPage || c.req.path.startsWith("/api/")) return next();
      const found = await page(c, next);
      return found && new Response(found.body, { status: 404, headers: found.headers });
    });
  return routes;
}
