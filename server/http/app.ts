import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { SOCKET_PATH } from "../../src/protocol/messages.js";
import { Refusal, REFUSAL_STATUS } from "../../src/protocol/refusal.js";
import { report } from "../services.js";
import { checkRoutes } from "./check-routes.js";
import { fileRoutes } from "./file-routes.js";
import { checkOrigin, type OriginOptions } from "./origin.js";
import { packRoutes } from "./pack-routes.js";
import { pageRoutes } from "./page-routes.js";
import type { Env } from "./requests.js";
import type { RouteServices } from "./route-services.js";
import { uploadRoutes } from "./upload-routes.js";
import { workspaceRoutes } from "./workspace-routes.js";
import { zipRoutes } from "./zip-routes.js";

export interface HttpOptions extends OriginOptions {
  /** Where the LAN reaches the relay, if it does. A page that was opened on loopback shares this. */
  readonly lanAddress?: string;
  /** If set, making a workspace needs it. */
  readonly createToken?: string;
  /** The folder of the built app. Without it there is only the API. */
  readonly appRoot?: string;
}

const SELF = "'self'";
const NONE = "'none'";

const pageHeaders = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: [SELF],
    imgSrc: [SELF, "blob:", "data:"],
    mediaSrc: [SELF, "blob:"],
    objectSrc: [NONE],
    baseUri: [NONE],
    formAction: [NONE],
    frameAncestors: [NONE],
  },
  referrerPolicy: "no-referrer",
  xFrameOptions: "DENY",
  // Whether a host is https for good is for its operator to say. The last two need https.
  strictTransportSecurity: false,
  crossOriginOpenerPolicy: false,
  originAgentCluster: false,
});

/** Everything that the relay answers over HTTP. */
export function createApp(services: RouteServices, options: HttpOptions): Hono<Env> {
  const { store, metrics } = services;
  const app = new Hono<Env>();

  app.onError((error, c) => {
    const refusal = report(services, error);
    return c.json(refusal.toWire(), REFUSAL_STATUS[refusal.code], { "cache-control": "no-store" });
  });
  app.notFound((c) => c.json({ code: "not-found", message: "There is nothing at this URL." }, 404));

  app.use("/api/*", checkOrigin(options));
  // Before the page's headers, since files have stricter ones of their own.
  for (const routes of [fileRoutes, uploadRoutes, zipRoutes, packRoutes, checkRoutes]) {
    app.route("/api/workspaces", routes(services));
  }
  app.use(pageHeaders);
  app.route("/api/workspaces", workspaceRoutes(services, options));

  app.get(SOCKET_PATH, () => {
    throw new Refusal(
      "bad-request",
      "This URL is for a WebSocket. A proxy must pass on the Upgrade and Connection headers.",
    );
  });
  app.get("/healthz", async (c) => {
    await store.ping();
    return c.text("ok\n");
  });
  app.get("/metrics", async (c) =>
    c.text(await metrics.registry.metrics(), 200, { "content-type": metrics.registry.contentType }),
  );
  if (options.appRoot) app.route("/", pageRoutes(options.appRoot));
  return app;
}
