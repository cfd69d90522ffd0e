import { expect, onTestFinished, test, vi } from "vitest";
import { Http, Stalled } from "./http.js";
import { defaultNetwork } from "./network.js";

const SILENCE_MS = 15_000;

/** A request whose first answer is a 503 with a body that the test writes. A repeat succeeds. */
function heldRequest() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { readable, writable } = new TextEncoderStream();
  const fetch = vi
    .fn(() => Promise.resolve(new Response("done")))
    .mockImplementationOnce((_, { signal }) => {
      const body = readable.pipeThrough(new TransformStream(), { signal });
      return Promise.resolve(new Response(body, { status: 503 }));
    });
  const http = new Http({ ...defaultNetwork, fetch }, () => "key");
  const outcome = http.bytes("/file", { silenceMs: SILENCE_MS }).then(
    (bytes) => new TextDecoder().decode(bytes),
    (error) => error,
  );
  return { body: writable.getWriter(), outcome };
}

test("a slow answer that the relay is still working is waited for, and then asked again", async () => {
  const { body, outcome } = heldRequest();
  for (let period = 0; period < 5; period++) {
    await body.write(" ");
    await vi.advanceTimersByTimeAsync(SILENCE_MS / 3);
  }
  await body.write(JSON.stringify({ code: "unavailable", message: "Working", working: true }));
  await body.close();
  expect(await outcome).toBe("done");
});

test("such an answer has stalled once it falls silent", async () => {
  const { body, outcome } = heldRequest();
  await body.write(" ");
  await vi.advanceTimersByTimeAsync(SILENCE_MS);
  expect(await outcome).toBeInstanceOf(Stalled);
});
