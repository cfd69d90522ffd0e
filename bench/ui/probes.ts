/** Clocks that run inside the page. */
import type { Page } from "@playwright/test";

/** The time from each frame to the next, while `act` runs. */
export async function frameTimes(page: Page, act: () => Promise<void>): Promise<number[]> {
  const probe = await page.evaluateHandle(() => {
    const probe = { stamps: new Array<number>(), isOver: false };
    const tick = (): void => {
      probe.stamps.push(performance.now());
      if (!probe.isOver) requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
    return probe;
  });
  await act();
  const stamps = await probe.evaluate((probe) => Object.assign(probe, { isOver: true }).stamps);
  return stamps.slice(1).map((stamp, at) => stamp - stamps[at]);
}

/** The longest task while `act` runs. The browser reports none under 50 ms, and then this is 0. */
export async function longestTask(page: Page, act: () => Promise<void>): Promise<number> {
  const probe = await page.evaluateHandle(() => {
    const tasks: PerformanceEntry[] = [];
    const observer = new PerformanceObserver((list) => tasks.push(...list.getEntries()));
    observer.observe({ type: "longtask" });
    return { tasks, observer };
  });
  await act();
  await settle(page);
  return probe.evaluate(({ tasks, observer }) => {
    const all = [...tasks, ...observer.takeRecords()];
    observer.disconnect();
    return Math.max(0, ...all.map(({ duration }) => duration));
  });
}

/** From the first event of this type that `act` makes, until the next frame has been painted. */
export async function eventToPaint(
  page: Page,
  type: "pointerup" | "keydown",
  act: () => Promise<void>,
): Promise<number> {
  const probe = await page.evaluateHandle(
    (type) => ({
      time: new Promise<number>((resolve) => {
        const onEvent = ({ timeStamp }: Event): void =>
          void requestAnimationFrame(() => {
            const { port1, port2 } = new MessageChannel();
            port1.onmessage = () => resolve(performance.now() - timeStamp);
            port2.postMessage(undefined);
          });
        addEventListener(type, onEvent, { once: true, capture: true });
      }),
    }),
    type,
  );
  await act();
  return probe.evaluate(({ time }) => time);
}

/** From the start of the navigation that `act` makes, until a frame has rows in it. */
export async function timeToRows(page: Page, act: () => Promise<unknown>): Promise<number> {
  await act();
  const time = await page.waitForFunction(
    () => document.querySelector("[role=treeitem]") && performance.now(),
  );
  return Number(await time.jsonValue());
}

/** Waits until the page has had nothing to do for a while. */
export async function settle(page: Page): Promise<void> {
  await page.evaluate(async () => {
    for (let quiet = 0, tries = 0; quiet < 6 && tries < 600; tries++) {
      const start = performance.now();
      await new Promise((resolve) => setTimeout(resolve, 50));
      await new Promise((resolve) => requestIdleCallback(resolve));
      quiet = performance.now() - start < 75 ? quiet + 1 : 0;
    }
  });
}
