/** Requests to a relay. Every failure is a Refusal, and none waits for ever. */
import * as v from "valibot";
import { Refusal } from "../../protocol/refusal.js";
import { concat } from "../files/bytes.js";
import { type Network, stoppedAnswering, unreachable } from "./network.js";

const RefusalBody = v.object({
  code: v.string(),
  message: v.string(),
  working: v.optional(v.boolean()),
  damaged: v.optional(v.boolean()),
});

const USUAL_SILENCE_MS = 30_000;
/** If fetch might have to follow a redirect, it would keep all that it has sent. */
const STREAMING = { duplex: "half", redirect: "error", window: null } as const;

export interface RelayRequest {
  readonly method?: "POST" | "PUT" | "DELETE";
  readonly headers?: Record<string, string>;
  /** Only Node can send an iterable. */
  readonly body?: string | Uint8Array<ArrayBuffer> | AsyncIterable<Uint8Array>;
  readonly signal?: AbortSignal;
  /** It fails with `Stalled` when nothing has been seen to move for this long. */
  readonly silenceMs?: number;
}

export class Stalled extends Refusal {
  constructor() {
    super("unavailable", stoppedAnswering().message);
  }
}

/** The relay has the file, but has found that its bytes are wrong. */
export class DamagedOnRelay extends Refusal {}

export class Http {
  constructor(
    private readonly network: Network,
    private readonly secret: () => string,
  ) {}

  /** The answer's body, as it comes. While the relay says that it is still working, it asks again. */
  async *pieces(url: string, request: RelayRequest): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    const watchdog = new Watchdog(request);
    try {
      yield* watchdog.watchBody(await this.answer(url, request, watchdog));
      watchdog.finish();
    } finally {
      watchdog.cancel();
    }
  }

  bytes(url: string, request: RelayRequest): Promise<Uint8Array> {
    return concat(this.pieces(url, request));
  }

  async json<Output>(
    schema: v.GenericSchema<unknown, Output>,
    url: string,
    request: RelayRequest,
  ): Promise<Output> {
    const text = new TextDecoder().decode(await this.bytes(url, request));
    const body = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), text);
    if (body.success) return body.output;
    throw new Refusal("unavailable", "The server's answer is not a Regraft relay's.");
  }

  private async answer(url: string, request: RelayRequest, watchdog: Watchdog): Promise<Response> {
    const { method, body } = request;
    const isStreamed = typeof body === "object" && Symbol.asyncIterator in body;
    for (;;) {
      const response = await watchdog.watch(
        this.network.fetch(url, {
          ...(isStreamed && STREAMING),
          method,
          // Node's fetch streams any async iterable, which the DOM's types do not say.
          body: isStreamed ? (watchdog.watchPieces(body) as unknown as BodyInit) : body,
          headers: {
            ...request.headers,
            authorization: `Bearer ${encodeURIComponent(this.secret())}`,
          },
          signal: watchdog.signal,
        }),
      );
      if (response.ok) return response;

      // An answer that the relay is still working may come slowly, and is not stalled while it does.
      const text = new TextDecoder().decode(await concat(watchdog.watchBody(response)));
      const json: unknown = v.safeParse(v.pipe(v.string(), v.parseJson()), text).output;
      if (!v.is(RefusalBody, json)) throw refusalByProxy(response.status);
      if (json.damaged) throw new DamagedOnRelay("not-found", json.message);
      if (!json.working || isStreamed) throw Refusal.fromWire(json);
    }
  }
}

function refusalByProxy(status: number): Refusal {
  if (status === 413) {
    return new Refusal("too-large", "A proxy in front of the relay refuses files of this size.");
  }
  if (status >= 500 || status === 429) return unreachable();
  return new Refusal("bad-request", `The server answered ${status}, as no relay would.`);
}

/** Aborts one request when it falls silent. Time that its reader spends elsewhere does not count. */
class Watchdog {
  private readonly controller = new AbortController();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private hasStalled = false;
  private isFinished = false;
  private readonly abort = (): void => this.controller.abort();

  constructor(private readonly request: RelayRequest) {
    if (request.signal?.aborted) this.abort();
    request.signal?.addEventListener("abort", this.abort);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  async watch<Result>(step: Promise<Result>): Promise<Result> {
    this.restart();
    try {
      return await step;
    } catch (error) {
      if (this.hasStalled) throw new Stalled();
      throw error instanceof Error && error.cause instanceof Refusal
        ? error.cause
        : unreachable(error);
    } finally {
      clearTimeout(this.timer);
      this.timer = undefined;
    }
  }

  async *watchBody({ body }: Response): AsyncIterable<Uint8Array<ArrayBuffer>> {
    const reader = body?.getReader();
    while (reader) {
      const { value } = await this.watch(reader.read());
      if (!value) return;
      yield value;
    }
  }

  async *watchPieces(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    for await (const piece of body) {
      yield piece;
      if (this.timer !== undefined) this.restart();
    }
  }

  finish(): void {
    this.isFinished = true;
  }

  /** Ends the request, unless all of its answer has been read. */
  cancel(): void {
    this.request.signal?.removeEventListener("abort", this.abort);
    if (!this.isFinished) this.abort();
  }

  private restart(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.hasStalled = true;
      this.abort();
    }, this.request.silenceMs ?? USUAL_SILENCE_MS);
  }
}
