/** Functions that are sent to the page as text, and so can use nothing from outside themselves. */

/** A CSS selector, or a role and perhaps a whole name, inside another target if `within` is given. */
export type Target = string | { role: string; name?: string; within?: Target };

/** Describes each element that `target` finds and that is drawn. */
export function describe(target: Target) {
  const tags = { button: "button", textbox: "input, textarea", main: "main", img: "img" };
  const nameOf = (element) =>
    element.getAttribute("aria-label") ??
    element.getAttribute("alt") ??
    (element.labels?.[0] ?? element).textContent.trim();
  const find = (target) => {
    if (typeof target === "string") return [...document.querySelectorAll(target)];
    const { role, name, within } = target;
    const selector = `[role="${role}"]` + (tags[role] ? `, :is(${tags[role]}):not([role])` : "");
    return (within ? find(within) : [document])
      .flatMap((parent) => [...parent.querySelectorAll(selector)])
      .filter((element) => name === undefined || nameOf(element) === name);
  };
  return find(target)
    .filter((element) => element.getClientRects().length > 0)
    .map((element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      const { activeElement } = document;
      return {
        name: nameOf(element),
        text: element.matches("input, textarea") ? element.value : element.textContent,
        attributes: Object.fromEntries([...element.attributes].map((a) => [a.name, a.value])),
        box: { x, y, width, height },
        hasFocus: element.contains(activeElement),
      };
    });
}

/** Resolves once the page has drawn, and no row or dialog is sliding. */
export async function still() {
  const isMoving = ({ playState, effect }) =>
    playState === "running" && effect.getComputedTiming().endTime !== Infinity;
  do await new Promise(requestAnimationFrame);
  while (document.getAnimations().some(isMoving));
}

/** No driver but Playwright can answer a chooser, so the next one stays shut and leaves its input. */
export function holdChooser() {
  const hold = (event) => {
    if (event.target.type !== "file") return;
    event.preventDefault();
    removeEventListener("click", hold, true);
  };
  addEventListener("click", hold, true);
}
