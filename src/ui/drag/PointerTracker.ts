import type { App } from "../../store/app.js";
import { type Point, treeAt } from "../tree/geometry.js";

/** A tree scrolls while a drag is this near its top or bottom, faster the nearer it is. */
const EDGE = 24;
const MAX_PIXELS_PER_MS = 0.8;

/** Keeps a drag's target true to what is under the pointer, as either of them moves. */
export class PointerTracker {
  private point: Point = { x: 0, y: 0 };
  private area: Element | undefined;
  private preview: HTMLElement | null = null;
  private frame: number | undefined;

  constructor(private readonly app: App) {}

  /** Returns the function that detaches it. */
  attach(area: Element): () => void {
    this.area = area;
    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    const onPointer = ({ clientX, clientY }: PointerEvent): void => this.moveTo(clientX, clientY);
    addEventListener("pointerdown", onPointer, options);
    addEventListener("pointermove", onPointer, options);
    area.addEventListener("scroll", () => this.update(), options);

    const unsubscribe = this.app.store.subscribe((state, before) => {
      const hasStarted = state.drag && !before.drag;
      if (hasStarted) this.scrollAtEdges();
      // Someone else's edit can put another row under a pointer that is still.
      if (hasStarted || state.revision !== before.revision) this.update();
    });
    return () => {
      listening.abort();
      unsubscribe();
      this.area = undefined;
    };
  }

  /** The element that is to follow the pointer. It is moved directly, with no redraw. */
  readonly carry = (preview: HTMLElement | null): void => {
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
      this.app.dragging.hover(treeAt(this.area, this.point));
    }
  }

  private scrollAtEdges(then = performance.now()): void {
    this.frame ??= requestAnimationFrame((now) => {
      this.frame = undefined;
      if (!this.area || !this.app.store.getState().drag) return;
      const scroller = treeAt(this.area, this.point)?.scroller;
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
