import type { App } from "../../store/app.js";
import { type Point, zoneAt } from "../tree/geometry.js";

/** A tree scrolls while a drag is this near its top or bottom, faster the nearer it is. */
const EDGE = 24;
const MAX_PIXELS_PER_MS = 0.8;

/** Updates a drag's target whenever the pointer, or the rows under it, move. */
export class PointerTracker {
  private point: Point = { x: 0, y: 0 };
  private area: Element | undefined;
  private preview: HTMLElement | null = null;
  private isCopying = false;
  private frame: number | undefined;

  constructor(private readonly app: App) {}

  /** Returns the function that detaches it. */
  attach(area: Element): () => void {
    this.area = area;
    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    const { store, dragging } = this.app;
    const onPointer = ({ clientX, clientY, altKey }: PointerEvent): void => {
      this.isCopying = altKey;
      this.moveTo(clientX, clientY);
    };
    const onKey = (event: KeyboardEvent): void => {
      if (!store.getState().drag?.from) return;
      // No key is meant for the tree now, and Alt is not meant for the browser's menu.
      event.preventDefault();
      if (event.key !== "Escape") event.stopPropagation();
      this.isCopying = event.altKey;
      this.update();
    };
    // dnd-kit reports no end for a drag that is over before React has drawn its start.
    const onRelease = (): void => {
      if (store.getState().drag?.from) dragging.drop();
    };
    for (const type of ["pointerdown", "pointermove"] as const)
      addEventListener(type, onPointer, options);
    for (const type of ["keydown", "keyup"] as const) addEventListener(type, onKey, options);
    addEventListener("pointerup", onRelease, options);
    addEventListener("pointercancel", () => store.getState().drag?.from && dragging.end(), options);
    area.addEventListener("scroll", () => this.update(), options);

    const unsubscribe = store.subscribe((state, before) => {
      const hasStarted = state.drag && !before.drag;
      if (hasStarted) this.scrollAtEdges();
      // Someone else's edit can put another row under a pointer that is still.
      const haveRowsChanged =
        state.version !== before.version || state.outlines !== before.outlines;
      if (hasStarted || haveRowsChanged) this.update();
    });
    return () => {
      listening.abort();
      unsubscribe();
      this.area = undefined;
    };
  }

  /** The element that is to follow the pointer. It is moved directly, with no redraw. */
  readonly setPreview = (preview: HTMLElement | null): void => {
    this.preview = preview;
    this.placePreview();
  };

  moveTo(x: number, y: number): void {
    this.point = { x, y };
    this.placePreview();
    this.update();
  }

  private placePreview(): void {
    if (this.preview) this.preview.style.translate = `${this.point.x}px ${this.point.y}px`;
  }

  private update(): void {
    if (this.area && this.app.store.getState().drag) {
      this.app.dragging.hover(
        zoneAt(this.area, this.point)?.zone,
        this.isCopying ? "copy" : "move",
      );
    }
  }

  private scrollAtEdges(then = performance.now()): void {
    this.frame ??= requestAnimationFrame((now) => {
      this.frame = undefined;
      if (!this.area || !this.app.store.getState().drag) return;
      const scroller = zoneAt(this.area, this.point)?.element;
      if (scroller) {
        const { top, bottom } = scroller.getBoundingClientRect();
        const { y } = this.point;
        const push = Math.max(0, y - (bottom - EDGE)) - Math.max(0, top + EDGE - y);
        scroller.scrollTop += (push / EDGE) * MAX_PIXELS_PER_MS * Math.max(0, now - then);
      }
      this.scrollAtEdges(now);
    });
  }
}
